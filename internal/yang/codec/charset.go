package codec

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const byteOrderMark = "\uFEFF"

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)["']`)
	// Bytes that do not look like UTF-16 are not, whatever the label: .NET declares it for any XML made as a string.
	readAsUTF8 = regexp.MustCompile(`(?i)^(|utf-?(8|16|32)([bl]e)?|(us-)?ascii)$`)
)

// toUTF8 goes by the first bytes, else by charset, else by an XML declaration (RFC 7303, 3.2).
func toUTF8(body []byte, charset string) ([]byte, error) {
	if plaintext.IsWide(body) {
		text, err := plaintext.Narrow(body)
		if err != nil {
			return nil, malformed("the body " + err.Error())
		}
		return bytes.TrimLeft(text, byteOrderMark), nil
	}
	if bytes.HasPrefix(body, []byte(byteOrderMark)) {
		return bytes.TrimLeft(body, byteOrderMark), nil
	}
	if declared := declaredEncoding.FindSubmatch(body); charset == "" && declared != nil {
		charset = string(declared[1])
	}
	if readAsUTF8.MatchString(strings.TrimSpace(charset)) {
		return body, nil
	}
	legacy, err := htmlindex.Get(charset)
	if err != nil {
		return nil, malformed(fmt.Sprintf("the character encoding %.40q is not known; send UTF-8", charset))
	}
	text, err := legacy.NewDecoder().Bytes(body)
	if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
		return nil, malformed(fmt.Sprintf("the body is not valid %s; send UTF-8", charset))
	}
	return text, nil
}

func firstInvalidUTF8(body []byte) int {
	for i := 0; i < len(body); {
		r, size := utf8.DecodeRune(body[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return -1
}
