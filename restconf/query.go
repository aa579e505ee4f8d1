package restconf

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/fault"
)

// A parameter is the name of a query parameter (RFC 8040, 4.8).
type parameter string

const (
	contentParameter  parameter = "content"
	depthParameter    parameter = "depth"
	fieldsParameter   parameter = "fields"
	defaultsParameter parameter = "with-defaults"
	insertParameter   parameter = "insert"
	pointParameter    parameter = "point"
	filterParameter   parameter = "filter"
	startParameter    parameter = "start-time"
	stopParameter     parameter = "stop-time"
	// xpathParameter is linecast's own. It selects from a whole datastore, as a subscription's filter does.
	xpathParameter parameter = "linecast-xpath"
)

type query map[parameter]string

// parseQuery refuses a parameter that is not allowed, or repeated. It does not use
// net/url, which would refuse the semicolons of fields and take a plus for a space.
func parseQuery(r request, allowed ...parameter) (query, error) {
	q := query{}
	for item := range strings.FieldsFuncSeq(r.URL.RawQuery, func(r rune) bool { return r == '&' }) {
		rawName, rawValue, _ := strings.Cut(item, "=")
		name, nameErr := url.PathUnescape(rawName)
		value, valueErr := url.PathUnescape(rawValue)
		switch _, repeated := q[parameter(name)]; {
		case nameErr != nil || valueErr != nil:
			return nil, badParameter(parameter(rawName), "it is not percent-encoded; a % is written %25")
		case len(allowed) == 0:
			return nil, badParameter(parameter(name), r.Method+" takes no query parameter here")
		case !slices.Contains(allowed, parameter(name)):
			return nil, badParameter(parameter(name), r.Method+" does not take it here, only "+listOf(allowed))
		case repeated:
			return nil, badParameter(parameter(name), "it is given twice")
		}
		q[parameter(name)] = value
	}
	return q, nil
}

func badParameter(name parameter, problem string) error {
	return withStatus(http.StatusBadRequest, fault.InvalidValue, fmt.Sprintf("query parameter %q: %s", name, problem))
}

func listOf[T ~string](words []T) string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return strings.Join(texts, ", ")
}

// oneOf returns the value of a parameter, or "" if it is not given.
func oneOf[T ~string](q query, name parameter, values ...T) (T, error) {
	if text, given := q[name]; given && !slices.Contains(values, T(text)) {
		return "", badParameter(name, fmt.Sprintf("%q is not one of %s", text, listOf(values)))
	}
	return T(q[name]), nil
}

// depth is 0 where it is unbounded.
func (q query) depth() (int, error) {
	text, given := q[depthParameter]
	if !given || text == "unbounded" {
		return 0, nil
	}
	depth, err := strconv.ParseUint(text, 10, 16)
	if err != nil || depth == 0 {
		return 0, badParameter(depthParameter, fmt.Sprintf("%q is neither a number from 1 to 65535 nor unbounded",
			text))
	}
	return int(depth), nil
}

// xpath is empty if it is not given.
func (q query) xpath(target resource) (string, error) {
	text, given := q[xpathParameter]
	_, hasFields := q[fieldsParameter]
	switch {
	case !given:
		return "", nil
	case text == "":
		return "", badParameter(xpathParameter, "it is empty")
	case len(target.path) > 0:
		return "", badParameter(xpathParameter, "it goes with a whole datastore, such as /restconf/data")
	case hasFields:
		return "", badParameter(xpathParameter, "it cannot go with fields")
	}
	return text, nil
}
