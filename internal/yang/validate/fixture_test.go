package validate_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/validate"
)

// module puts statements into the container /m:c. The prefix differs from the name, as it does in real modules.
func module(body string) string {
	return `module m { yang-version 1.1; namespace "urn:m"; prefix p; container c {` + body + `} }`
}

func document(members string) string { return `{"m:c":{` + members + `}}` }

func tree(t *testing.T, set *schema.Set, members string) *data.Node {
	t.Helper()
	root, err := codec.Decoder{Set: set}.Unmarshal([]byte(document(members)), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func render(root *data.Node) string { return string(codec.AppendMembers(nil, codec.JSON, root)) }

// verdict writes an error as "tag app-tag path: message", with the path from below /m:c.
func verdict(t *testing.T, err error) string {
	t.Helper()
	if err == nil {
		return ""
	}
	e, typed := errors.AsType[*validate.Error](err)
	if cause, _ := errors.AsType[*fault.Error](err); !typed || cause.Path != e.Path.String() {
		t.Fatalf("%v does not carry its path", err)
	}
	words := fmt.Sprintf("%s %s %s: %s",
		e.Fault.Tag, e.Fault.AppTag, strings.TrimPrefix(e.Fault.Path, "/m:c"), e.Fault.Message)
	return strings.Join(strings.Fields(words), " ")
}

func wantVerdict(t *testing.T, input string, err error, want string) {
	t.Helper()
	if got := verdict(t, err); !strings.HasPrefix(got, want) || (want == "") != (got == "") {
		t.Errorf("%s:\ngot  %s\nwant %s", input, got, want)
	}
}
