package output

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/builtin"
)

func FuzzPrint(f *testing.F) {
	set := builtin.Schema()
	f.Add(`{"a":[{"b":"\u001b[2J` + "\u009b\u202e" +
		`"},[1]],"ietf-interfaces:interfaces":{"interface":[{"name":"x"}]}}`)
	f.Fuzz(func(t *testing.T, contents string) {
		m, err := message.Decode(set, message.Origin{},
			[]byte(`{"notification":{"push-update":{"datastore-contents":`+contents+`}}}`))
		if err != nil {
			return
		}
		period := integrity.Period{Updates: []*message.Message{m, m}}
		line := escape(periodJSON(set, period))
		all := string(line) + string(periodText(set, period)) + string(messageText(set, m))
		if !json.Valid(line) || strings.ContainsFunc(strings.ReplaceAll(all, "\n", ""), unprintable) {
			t.Fatalf("%q", all)
		}
	})
}
