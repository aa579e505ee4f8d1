package restconf

import (
	"errors"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// parseFields reads the fields-expr of RFC 8040, 4.8.3.
func parseFields(target *schema.Node, text string) (door.Fields, error) {
	picked := door.Fields{}
	rest, err := parseList(picked, target, text)
	if err == nil && rest != "" {
		err = fmt.Errorf("unexpected %q", rest)
	}
	if err != nil {
		return nil, badParameter(fieldsParameter, err.Error())
	}
	return picked, nil
}

// parseList reads items between semicolons, and returns what follows them.
func parseList(s door.Fields, holder *schema.Node, text string) (rest string, err error) {
	for more := true; more && err == nil; text, more = strings.CutPrefix(rest, ";") {
		rest, err = parseItem(s, holder, text)
	}
	return rest, err
}

func parseItem(s door.Fields, holder *schema.Node, text string) (string, error) {
	end := strings.IndexAny(text+";", "/();")
	name, rest := text[:end], text[end:]
	switch {
	case name == "":
		return "", errors.New("a name is missing; the form is a;b/c;d(e;f)")
	case strings.Contains(name, ","):
		return "", errors.New("names are separated by semicolons, not commas")
	}

	member, err := data.MemberCalled(holder, name)
	if err != nil {
		return "", err
	}
	if !strings.HasPrefix(rest, "/") && !strings.HasPrefix(rest, "(") {
		s[member] = nil
		return rest, nil
	}

	below, known := s[member]
	if below == nil {
		below = door.Fields{}
	}
	if !known {
		s[member] = below // A member that is picked whole stays so.
	}
	if rest[0] == '/' {
		return parseItem(below, member, rest[1:])
	}

	rest, err = parseList(below, member, rest[1:])
	if err != nil {
		return "", err
	}

	rest, closed := strings.CutPrefix(rest, ")")
	if !closed {
		return "", fmt.Errorf("the parenthesis after %s is not closed", name)
	}
	return rest, nil
}
