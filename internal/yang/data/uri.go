package data

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// ParseURI reads the api-path of RFC 8040, 3.5.3, which goes on from base. It takes the text
// still escaped, because a slash or comma that is escaped belongs to a key.
func ParseURI(set *schema.Set, base Path, escaped string) (Path, error) {
	path := base
	escaped = strings.TrimSuffix(strings.TrimPrefix(escaped, "/"), "/")
	if escaped == "" {
		return path, nil
	}

	for segment := range strings.SplitSeq(escaped, "/") {
		if path.NamesMany() {
			return nil, fault.New(fault.InvalidValue, path.String(), path.AskForKeys())
		}
		identifier, keys, keyed := strings.Cut(segment, "=")
		member, err := memberCalled(path.Schema(set), identifier)
		if err != nil {
			return nil, fault.Missing(path.String(), err.Error())
		}

		path = path.With(member)
		if keyed {
			values, err := parseKeys(member, strings.Split(keys, ","))
			if err != nil {
				return nil, fault.New(fault.InvalidValue, path.String(), err.Error())
			}
			path[len(path)-1].Keys = values
		}
	}
	return path, nil
}

func memberCalled(holder *schema.Node, escaped string) (*schema.Node, error) {
	identifier, err := unescape(escaped)
	if err != nil {
		return nil, err
	}
	if name, _, bracket := strings.Cut(identifier, "["); bracket {
		return nil, fmt.Errorf("a URI has no predicates; write %s=<key>", name)
	}
	return MemberCalled(holder, identifier)
}

// MemberCalled resolves an api-identifier: a name, with its module where that is not the holder's.
func MemberCalled(holder *schema.Node, identifier string) (*schema.Node, error) {
	module := holder.Module
	name := identifier
	if moduleName, local, qualified := strings.Cut(name, ":"); qualified {
		module = holder.Set.Module(moduleName)
		name = local
	}
	if member := holder.Member(module, name); member != nil {
		return member, nil
	}
	return nil, errors.New(holder.ExplainMissing(name))
}

func parseKeys(member *schema.Node, texts []string) ([]Value, error) {
	leaves := member.Keys
	if member.Kind == schema.LeafList {
		leaves = []*schema.Node{member}
	}
	if len(texts) != len(leaves) {
		return nil, fmt.Errorf("%s takes %d key values, not %d; a comma in a value is written %%2C",
			member.Name, len(leaves), len(texts))
	}

	values := make([]Value, len(leaves))
	for i, leaf := range leaves {
		text, err := unescape(texts[i])
		if err == nil {
			values[i], err = Parse(leaf, Literal{Text: text})
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", leaf.Name, err)
		}
	}
	return values, nil
}

func unescape(s string) (string, error) {
	plain, err := url.PathUnescape(s)
	if err != nil {
		return "", fmt.Errorf("%q is not percent-encoded; a %% is written %%25", s)
	}
	return plain, nil
}

// URI returns the path as ParseURI reads it.
func (p Path) URI() string {
	var b strings.Builder
	for _, step := range p {
		b.WriteString("/" + step.Node.MemberName())
		separator := "="
		for _, key := range step.Keys {
			// QueryEscape leaves only the unreserved characters, as RFC 8040, 3.5.3 asks.
			b.WriteString(separator + strings.ReplaceAll(url.QueryEscape(key.String()), "+", "%20"))
			separator = ","
		}
	}
	return b.String()
}

// NamesMany reports whether the path ends at a whole list or leaf-list.
func (p Path) NamesMany() bool {
	return len(p) > 0 && len(p.Last().Keys) == 0 &&
		slices.Contains([]schema.Kind{schema.List, schema.LeafList}, p.Last().Node.Kind)
}

// AskForKeys tells how to name one entry of the list or leaf-list at which the path ends.
func (p Path) AskForKeys() string {
	list := p.Last().Node
	names := []string{"value"}
	if list.Kind == schema.List {
		names = nil
		for _, key := range list.Keys {
			names = append(names, key.Name)
		}
	}
	if names == nil {
		return list.Name + " has no keys, so an entry of it cannot be named"
	}
	return fmt.Sprintf("name one entry, as in %s=<%s>", list.Name, strings.Join(names, ">,<"))
}
