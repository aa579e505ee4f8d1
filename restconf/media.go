package restconf

import (
	"cmp"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
)

const acceptPatch = "application/yang-data+json, application/yang-data+xml, application/yang-patch+json, " +
	"application/yang-patch+xml"

var (
	dataTypes = map[string]codec.Encoding{
		"application/yang-data+json": codec.JSON, "application/json": codec.JSON,
		"application/yang-data+xml": codec.XML, "application/xml": codec.XML, "text/xml": codec.XML,
	}
	patchTypes = map[string]codec.Encoding{
		"application/yang-patch+json": codec.JSON,
		"application/yang-patch+xml":  codec.XML,
	}
)

func contentType(r *http.Request) (mediaType, charset string) {
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // An unknown type is refused later.
	return mediaType, parameters["charset"]
}

func isYANGPatch(r *http.Request) bool {
	mediaType, _ := contentType(r)
	return r.Method == http.MethodPatch && patchTypes[mediaType] != ""
}

// bodyEncoding returns "" for a Content-Type that the request's method does not take.
func bodyEncoding(r *http.Request) codec.Encoding {
	mediaType, _ := contentType(r)
	if isYANGPatch(r) {
		return patchTypes[mediaType]
	}
	return dataTypes[mediaType]
}

// replyEncoding follows Accept, and where that leaves it open the request's body (RFC 8040, 5.2).
// With an error it still returns the encoding in which to send that.
func replyEncoding(r *http.Request) (codec.Encoding, error) {
	usual, other := codec.JSON, codec.XML
	if bodyEncoding(r) == codec.XML {
		usual, other = other, usual
	}

	accept := strings.Join(r.Header.Values("Accept"), ",")
	if strings.TrimSpace(accept) == "" {
		return usual, nil
	}

	first, second := ratingOf(accept, usual), ratingOf(accept, other)
	switch {
	case first.quality <= 0 && second.quality <= 0:
		return usual, withStatus(http.StatusNotAcceptable, fault.InvalidValue,
			"Accept must allow application/yang-data+json or application/yang-data+xml")
	case cmp.Or(cmp.Compare(second.quality, first.quality), second.precision-first.precision,
		first.place-second.place) > 0:
		return other, nil
	}
	return usual, nil
}

// A rating is the item of an Accept header that decides on an encoding.
type rating struct {
	quality          float64
	precision, place int
}

// ratingOf lets the most specific item decide (RFC 9110, 12.5.1).
func ratingOf(accept string, encoding codec.Encoding) rating {
	var best rating
	for place, item := range strings.Split(accept, ",") {
		mediaType, parameters, _ := mime.ParseMediaType(item) // What cannot be read matches nothing.
		precision := 1 + slices.Index([]string{"*/*", "application/*"}, mediaType)
		if dataTypes[mediaType] == encoding || patchTypes[mediaType] == encoding {
			precision = 3
		}
		quality, err := strconv.ParseFloat(parameters["q"], 64)
		if err != nil {
			quality = 1
		}
		if precision > best.precision || (precision > 0 && precision == best.precision && quality > best.quality) {
			best = rating{quality, precision, place}
		}
	}
	return best
}
