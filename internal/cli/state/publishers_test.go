package state

import "testing"

func TestAFaultIsNotDatedFromWhenThePublisherConnected(t *testing.T) {
	for state, want := range map[string]string{"up": "noon", "failing": "", "unresponsive": ""} {
		if got := (yangPublisher{State: state, Connected: "noon"}).summary().Since; got != want {
			t.Errorf("%s since %q, want %q", state, got, want)
		}
	}
}
