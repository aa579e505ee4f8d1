package datastore_test

import (
	"bytes"
	"context"
	"testing"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

func TestAnUnsetLeafOfADeviceShowsItsDefault(t *testing.T) {
	device := parenttest.Tree(t,
		`"ietf-interfaces:interfaces": {"interface": [{"name": "unset"}, {"name": "set", "enabled": false}]}`)
	gather := func(_ context.Context, own *data.Node, path data.Path, _ *rights.Rights) (*data.Node, []string, error) {
		if !device.Holds(path) {
			return own, nil, nil
		}
		return data.Merge(own, device.Extract([]data.Path{path})), nil, nil
	}
	reader := datastore.Reader{Running: parenttest.NewBase(t).Running(), Gather: gather}

	for name, want := range map[string]string{
		"unset":  `{"ietf-interfaces:enabled":true}`,
		"set":    `{"ietf-interfaces:enabled":false}`,
		"absent": "",
	} {
		path := parenttest.Path(t, "/ietf-interfaces:interfaces/interface="+name+"/enabled")
		query := door.Query{User: parenttest.Admin, Path: path, Defaults: door.ReportAll, Encoding: codec.JSON}
		answer, err := reader.Read(t.Context(), query)
		if got := string(bytes.Join(answer.Text, nil)); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}
