package restconf

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
)

// entityTag differs for each encoding (RFC 8040, 3.4.1.2).
func entityTag(v door.Version, encoding codec.Encoding) string {
	return `"` + v.Tag + "-" + string(encoding) + `"`
}

func setValidators(w http.ResponseWriter, v door.Version, encoding codec.Encoding) {
	if v.Exists {
		w.Header().Set("ETag", entityTag(v, encoding))
		w.Header().Set("Last-Modified", v.Modified.UTC().Format(http.TimeFormat))
	}
}

// tagsIn returns the items of an If-Match or If-None-Match header, or nil. Quotes that a shell ate are put back.
func tagsIn(r request, header string) []string {
	var tags []string
	for _, line := range r.Header.Values(header) {
		for tag := range strings.SplitSeq(line, ",") {
			tag = strings.TrimSpace(tag)
			if tag != "*" && !strings.Contains(tag, `"`) {
				tag = `"` + tag + `"`
			}
			if header == "If-None-Match" {
				tag = strings.TrimPrefix(tag, "W/") // It compares weakly (RFC 9110, 13.1.2).
			}
			tags = append(tags, tag)
		}
	}
	return tags
}

func matches(tags []string, v door.Version, encodings ...codec.Encoding) bool {
	return (v.Exists && slices.Contains(tags, "*")) ||
		slices.ContainsFunc(encodings, func(encoding codec.Encoding) bool {
			return slices.Contains(tags, entityTag(v, encoding))
		})
}

// modifiedSince ignores a header that is absent or not a date (RFC 9110, 13.1.3).
func modifiedSince(r request, header string, v door.Version) (modified, given bool) {
	since, err := http.ParseTime(r.Header.Get(header))
	return err == nil && v.Modified.Truncate(time.Second).After(since), err == nil
}

func preconditionFailed(message string) error {
	return withStatus(http.StatusPreconditionFailed, fault.OperationFailed, message)
}

// checkUnchanged evaluates If-Match, or else If-Unmodified-Since (RFC 9110, 13.2.2).
// The tag of either encoding will do.
func checkUnchanged(r request, v door.Version) error {
	tags := tagsIn(r, "If-Match")
	modified, _ := modifiedSince(r, "If-Unmodified-Since", v)
	switch {
	case tags != nil && !matches(tags, v, codec.JSON, codec.XML):
		return preconditionFailed("If-Match: this resource has changed since that ETag; read it again")
	case tags == nil && modified:
		return preconditionFailed("If-Unmodified-Since: the configuration has changed since then; read it again")
	}
	return nil
}

// precondition returns what a write's headers ask of its resource, or nil.
func precondition(r request) func(door.Version) error {
	if r.Header["If-Match"] == nil && r.Header["If-None-Match"] == nil && r.Header["If-Unmodified-Since"] == nil {
		return nil
	}
	return func(v door.Version) error {
		if matches(tagsIn(r, "If-None-Match"), v, codec.JSON, codec.XML) {
			return preconditionFailed("If-None-Match: this resource exists")
		}
		return checkUnchanged(r, v)
	}
}

// isCached evaluates If-None-Match, or else If-Modified-Since.
func isCached(r request, v door.Version, encoding codec.Encoding) bool {
	if tags := tagsIn(r, "If-None-Match"); tags != nil {
		return matches(tags, v, encoding)
	}
	modified, given := modifiedSince(r, "If-Modified-Since", v)
	return given && !modified
}
