package codec

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/data"
)

const space = " \t\r\n"

// wrappedBase64 is a JSON string into which the shell has put the output of base64, line breaks and all.
var wrappedBase64 = regexp.MustCompile(`^"\s*([A-Za-z0-9+/]{60,}\r?\n[ \t]*)+[A-Za-z0-9+/=]*\s*"$`)

// strictJSON returns the text with spaces for its comments and for the line breaks in base64. Every offset stays.
func strictJSON(body []byte) []byte {
	text := bytes.Clone(body)
	for rest := text; ; {
		start := bytes.IndexAny(rest, `"/`)
		if start < 0 {
			return text
		}

		rest = rest[start:]
		length := commentLength(rest)
		switch {
		case length > 0:
			copy(rest, bytes.Repeat([]byte(" "), length))
		case rest[0] == '"':
			length = stringLength(rest)
			unwrap(rest[:length])
		default:
			return text // The parser stops here.
		}
		rest = rest[length:]
	}
}

// commentLength returns 0 unless the text starts with a whole comment.
func commentLength(text []byte) int {
	if bytes.HasPrefix(text, []byte("//")) {
		if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
			return end
		}
		return len(text)
	}
	if inside, opened := bytes.CutPrefix(text, []byte("/*")); opened {
		if end := bytes.Index(inside, []byte("*/")); end >= 0 {
			return end + len("/**/")
		}
	}
	return 0
}

func stringLength(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(text)
}

func unwrap(quoted []byte) {
	if bytes.IndexByte(quoted, '\n') < 0 || !wrappedBase64.Match(quoted) {
		return
	}
	for i, ch := range quoted {
		if ch < ' ' {
			quoted[i] = ' '
		}
	}
}

const (
	smartQuotes     = "“”„‘’«»"
	smartQuotesHint = `the text has typographic quotes; type plain ones (")`
)

// explainJSON finds the slip behind a syntax error in strict, which is strictJSON(body), and where it is.
func explainJSON(body, strict []byte, syntax *json.SyntaxError) (offset int, cause string) {
	if strings.Contains(syntax.Error(), "unexpected end") {
		if !bytes.ContainsAny(body, "\r\n") && !bytes.Equal(body, strict) {
			return len(body),
				"the text ends too early; curl -d joins lines, so that a // comment hides the rest: use --data-binary"
		}
		return len(body), "the text ends too early; a quote, brace or bracket is not closed"
	}

	offset = int(syntax.Offset) - 1
	before := bytes.TrimRight(strict[:offset], space)
	lineStart := bytes.LastIndexAny(strict[:offset], "\r\n") + 1
	found, size := utf8.DecodeRune(strict[offset:])
	switch {
	case (found == '}' || found == ']') && bytes.HasSuffix(before, []byte(",")):
		return len(before) - 1, "JSON has no comma before a closing " + string(found) + "; remove it"
	case strings.ContainsRune(smartQuotes, found):
		return offset, smartQuotesHint
	case bytes.ContainsAny(strict[lineStart:offset+size], smartQuotes):
		return offset, syntax.Error() +
			"; if a typographic quote on this line is to end a string, type a plain one (\")"
	case bytes.Contains(strict[lineStart:offset], []byte("-----BEGIN")):
		return offset, data.PEMHint
	}
	return offset, explainCharacter(found, syntax.Error())
}

func explainCharacter(found rune, cause string) string {
	switch {
	case strings.Contains(cause, "in string") && (found == '\n' || found == '\r'):
		return `a string is not closed on its line; a line break in it is written \n`
	case strings.Contains(cause, "escape"):
		return cause + `; a backslash in a string is written \\`
	case found == '\'':
		return `JSON takes double quotes ("), not single ones`
	case found == '`':
		return "remove the Markdown fence (```) around the text"
	case found == '#' || found == '/':
		return "a comment runs from // to the end of the line, or from /* to */"
	case found >= utf8.RuneSelf && !unicode.IsLetter(found):
		return fmt.Sprintf("unexpected character %U; if it looks like a space, type a plain one", found)
	case found == '"' && strings.Contains(cause, "after"):
		return cause + "; a comma or colon may be missing before it"
	case unicode.IsLetter(found) && (strings.Contains(cause, "looking for") || strings.Contains(cause, "in literal")):
		return "names and strings need double quotes, which a shell may have removed; " +
			"the only bare words are true and false, in lower case"
	}
	return cause
}
