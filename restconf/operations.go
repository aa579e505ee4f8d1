package restconf

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

func (s *server) serveOperation(w http.ResponseWriter, r request) error {
	rpc, err := findRPC(s.parent.Schema(), strings.TrimPrefix(r.URL.Path, operationsRoot+"/"))
	if err != nil {
		return err
	}
	return s.invoke(w, r, data.Path{}.With(rpc))
}

// findAction returns the path of the action that an api-path ends in, or nil (RFC 8040, 3.6).
func findAction(set *schema.Set, escaped string) data.Path {
	above, last := path.Split(escaped)
	holder, err := data.ParseURI(set, nil, above)
	name, _ := url.PathUnescape(last) // net/http has parsed it.
	if err != nil || holder.NamesMany() {
		return nil
	}
	for _, child := range holder.Schema(set).Children() {
		if child.Kind == schema.Action && (child.MemberName() == name || child.Qualified() == name) {
			return holder.With(child)
		}
	}
	return nil
}

func (s *server) invoke(w http.ResponseWriter, r request, operation data.Path) error {
	if r.Method != http.MethodPost {
		return allow(w, r, http.MethodPost)
	}
	if _, err := parseQuery(r); err != nil {
		return err
	}

	encoding, err := replyEncoding(r.Request)
	if err != nil {
		return err
	}

	output, err := s.parent.Call(r.Context(), door.Call{
		User:           r.user,
		Path:           operation,
		Encoding:       cmp.Or(bodyEncoding(r.Request), encoding),
		StreamLocation: r.origin() + streamsRoot,
		Input: func(path data.Path) (*data.Node, error) {
			document, err := s.readDocument(w, r)
			if errors.Is(err, errNoBody) {
				return data.New(path.Last().Node), nil // RFC 8040, 3.6.1.
			} else if err != nil {
				return nil, err
			}
			return codec.Decoder{Set: s.parent.Schema(), MaxEntries: s.limits.Entries}.Input(document, path)
		},
	})
	switch {
	case err != nil:
		return err
	case output == nil:
		// RFC 8040, 3.6.2.
		w.WriteHeader(http.StatusNoContent)
	case encoding == codec.XML:
		reply(w, http.StatusOK, encoding, codec.AppendNode(nil, encoding, output))
	default:
		reply(w, http.StatusOK, encoding, append(codec.AppendNode([]byte("{"), encoding, output), '}'))
	}
	return nil
}

func rpcs(set *schema.Set) []*schema.Node {
	return slices.DeleteFunc(slices.Clone(set.Root.Children()), func(child *schema.Node) bool {
		return child.Kind != schema.RPC || needsSession(child)
	})
}

// needsSession reports whether an RPC is one of NETCONF's own. Of those, kill-session lets an operator break a lock.
func needsSession(rpc *schema.Node) bool {
	return rpc.Name != "kill-session" &&
		slices.Contains([]string{"ietf-netconf", "ietf-netconf-nmda", "ietf-netconf-monitoring"}, rpc.Module.Name)
}

func findRPC(set *schema.Set, name string) (*schema.Node, error) {
	var all []string
	for _, rpc := range rpcs(set) {
		if rpc.Qualified() == name {
			return rpc, nil
		}
		if rpc.Name == name {
			return nil, fault.Missing("", "the operation needs its module; write "+rpc.Qualified())
		}
		all = append(all, rpc.Qualified())
	}

	_, local := schema.SplitName(name)
	if omission := set.Root.ExplainOmitted(local); omission != "" {
		return nil, fault.Missing("", omission)
	}
	return nil, fault.Missing("", "no such operation; there are "+strings.Join(all, ", "))
}
