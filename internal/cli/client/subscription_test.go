package client

import (
	"strings"
	"testing"
)

func FuzzEvents(f *testing.F) {
	f.Add(": keep-alive\n\ndata: a\ndata: b\r\n\r\n")
	f.Fuzz(func(t *testing.T, before string) {
		var last string
		err := readEvents(strings.NewReader(before+"\n\ndata: whole\n\ndata: cut"), func(event []byte) error {
			last = string(event)
			return nil
		})
		if err == nil || last != "whole" {
			t.Fatalf("the last event is %q, and the error %v", last, err)
		}
	})
}
