package message

import (
	"encoding/json"
	"testing"

	"github.com/linecast/linecast/internal/notif/udp"
	"github.com/linecast/linecast/internal/yang/builtin"
)

func FuzzDecode(f *testing.F) {
	set := builtin.Schema()
	f.Add(byte(0),
		[]byte(`{"a:envelope":{"hostname":"\"","contents":{"b:subscription-started":{"id":1,`+
			`"message-generator-id":["1"],"periodic":{"period":5}}}}}`))
	f.Add(byte(1),
		[]byte(`<notification><push-update xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"><id>1</id>`+
			`</push-update></notification>`))
	f.Add(byte(2),
		[]byte("\xbf\x6cnotification\xa1\x78\x1aietf-yang-push:push-update"+
			"\xa2\x62id\x01\x61x\x83\xc4\x82\x21\x19\x01\x01\x41a\xf6\xff"))
	f.Fuzz(func(t *testing.T, encoding byte, body []byte) {
		m, err := Decode(set, Origin{Encoding: udp.MediaTypes[1+encoding%3]}, body)
		if err == nil && (!json.Valid(m.JSON) || !json.Valid(m.Event())) {
			t.Fatalf("not JSON: %q with %q", m.JSON, m.Event())
		}
	})
}

func TestEachDialectNamesItsPublishers(t *testing.T) {
	for _, list := range []string{
		`"d:message-publisher-id":[4]`,
		`"d:message-publisher-ids":[4]`,
		`"d:message-observation-domain-id":["4"]`,
		`"m:message-generator-id":"4"`,
	} {
		m, err := Decode(nil, Origin{}, []byte(`{"n:notification":{"s:subscription-started":{"id":1,`+list+`}}}`))
		if err != nil || len(m.Terms.Publishers) != 1 || m.Terms.Publishers[0] != 4 {
			t.Errorf("%s gives %+v, %v", list, m, err)
		}
	}
}
