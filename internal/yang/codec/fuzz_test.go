package codec_test

import (
	"encoding/json"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

const crate = `module crate { yang-version 1.1; namespace "urn:crate"; prefix c;
	container crate { anydata any; anyxml free; } }`

func FuzzJSON(f *testing.F) {
	fuzzDocuments(f, codec.JSON, zooJSON, "// note\n{\"zoo:zoo\": /* b */ {\"tag\": [], \"blob\": \"AA E=\"}}",
		`{"zoo:zoo":{"open":true,"@open":{"ietf-netconf-with-defaults:default":true},"tag":["a"],"@tag":[null]}}`,
		`{"crate:crate":{"any":{"zoo:zoo":{"pen":[{"row":1}],"kind":"cat","x":[1.5e3,null,{}]}},"free":[true,"a"]}}`,
		"\xff\xfe{\x00}\x00", `{"zoo:zoo":{"where":"/zoo:zoo/pen[row='1'][seat=\"'\"]/note"}}`)
}

func FuzzXML(f *testing.F) {
	fuzzDocuments(f, codec.XML, zooXML, `<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`,
		"<?xml version='1.0' encoding='latin1'?><z:zoo xmlns:z='urn:zoo'><!-- c --><z:word><![CDATA[\xe9]]>"+
			"</z:word><z:kind>z:cat</z:kind></z:zoo>",
		`<crate xmlns="urn:crate"><any><zoo xmlns=""><pen><row>1</row></pen><flag/></zoo>`+
			`<x xmlns="urn:other">1</x></any><free>a</free></crate>`)
}

// fuzzDocuments checks that a refusal blames the client, and that what is accepted can be stored,
// read again and sent in each encoding.
func fuzzDocuments(f *testing.F, encoding codec.Encoding, seeds ...string) {
	decoder := codec.Decoder{Set: testenv.Compile(f, zoo, annex, crate)}
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var tree *data.Node
		document, err := codec.Bounds{Bytes: 1 << 16, Depth: 64, Nodes: 200}.Read(body, encoding, "")
		if err == nil {
			tree, err = decoder.Tree(document)
		}
		if err != nil {
			if refusal := fault.From(err); refusal.Tag == fault.OperationFailed || refusal.Message == "" {
				t.Fatalf("not a refusal: %#v", err)
			}
			return
		}
		stored := codec.AppendMembers(nil, codec.JSON, tree)
		again, err := decoder.Unmarshal(stored, codec.JSON)
		if err != nil || !json.Valid(stored) || !data.Equal(tree, again) {
			t.Fatalf("%s does not come back: %v", stored, err)
		}
		asXML := append(codec.AppendMembers([]byte("<data>"), codec.XML, tree), "</data>"...)
		if _, err := codec.Read(asXML, codec.XML); err != nil {
			t.Fatalf("%s: %v", asXML, err)
		}
		if err := cbor.Wellformed(codec.AppendMembers(nil, codec.CBOR, tree)); err != nil {
			t.Fatalf("%s as CBOR: %v", stored, err)
		}
	})
}
