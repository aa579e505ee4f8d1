package codec

import (
	"encoding/json"
	"fmt"
	"strings"
)

const (
	defaultsModule    = "ietf-netconf-with-defaults"
	defaultsNamespace = "urn:ietf:params:xml:ns:netconf:default:1.0"
)

// annotate takes an XML attribute or a JSON annotation (RFC 7952). Those that only describe
// a node, such as its origin, are dropped, so that a reply can be sent back as a request.
func (e *Element) annotate(qualifier, name, value string) error {
	switch name {
	case "operation":
		// Ignoring NETCONF's operation="delete" would merge what the writer meant to remove.
		return fmt.Errorf("%s has an operation attribute; in RESTCONF the HTTP method is the operation", e.Name)
	case "insert":
		return fmt.Errorf("%s has an insert attribute; in RESTCONF use the query parameters insert and point", e.Name)
	}
	e.noteDefault(qualifier, name, value)
	return nil
}

func (e *Element) noteDefault(qualifier, name, value string) {
	if name == "default" && (qualifier == defaultsModule || qualifier == defaultsNamespace) {
		e.taggedDefault = value == "true" || value == "1"
	}
}

// metadata is a JSON member whose name starts with "@" (RFC 7952, 5.2).
type metadata struct {
	// target is the rest of that name. It is empty for the enclosing object.
	target string
	value  json.RawMessage
}

type annotations map[string]json.RawMessage

// applyMetadata waits for the whole object, because metadata may come before its member.
func (e *Element) applyMetadata(notes []metadata) error {
	if notes == nil {
		return nil
	}
	members := map[[2]string][]*Element{{}: {e}}
	for _, child := range e.Children {
		key := [2]string{child.Space, child.Name}
		members[key] = append(members[key], child)
	}
	for _, m := range notes {
		module, name := splitName(m.target)
		if err := m.apply(members[[2]string{module, name}]); err != nil {
			return err
		}
	}
	return nil
}

func (m metadata) apply(targets []*Element) error {
	// A leaf-list has an array with an item for each entry.
	each := []annotations{nil}
	if json.Unmarshal(m.value, &each[0]) != nil && json.Unmarshal(m.value, &each) != nil {
		return fmt.Errorf("@%s is metadata, which is written as an object (RFC 7952, 5.2)", m.target)
	}
	if len(each) > len(targets) {
		return fmt.Errorf("@%s is metadata for a member that is not there", m.target)
	}
	for i, all := range each {
		for qualified, value := range all {
			module, name := splitName(qualified)
			if err := targets[i].annotate(module, name, strings.Trim(string(value), `"`)); err != nil {
				return err
			}
		}
	}
	return nil
}
