package device

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

const replacedBytes schema.Leniency = "replacing bytes that are not UTF-8 in comments and descriptions"

// readText returns a file as UTF-8 (RFC 7950, 6). A problem with a leniency comes beside the text.
func readText(name string) (string, *schema.Problem) {
	text, err := os.ReadFile(name)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		err = unreadable.Err
	}
	if err == nil {
		text, err = plaintext.Decode(text)
	}
	if err != nil {
		return "", &schema.Problem{Location: name, Text: err.Error()}
	}
	if utf8.Valid(text) {
		return string(text), nil
	}

	first, _ := errors.AsType[*plaintext.EncodingError](plaintext.CheckUTF8(text))
	problem := &schema.Problem{Location: fmt.Sprintf("%s:%d", name, first.Line), Text: plaintext.NotUTF8}
	parsed, err := syntax.Parse(name, string(text))
	if err != nil {
		return "", problem
	}
	if s := firstMisencoded(parsed.Top); s != nil {
		problem.Location = fmt.Sprintf("%s:%d", name, s.Line)
		return "", problem
	}

	problem.Leniency = replacedBytes
	return strings.ToValidUTF8(string(text), "\uFFFD"), problem
}

// firstMisencoded passes over extensions, whose arguments linecast does not read.
func firstMisencoded(s *syntax.Statement) *syntax.Statement {
	isExtension := strings.Contains(s.Keyword, ":")
	if !utf8.ValidString(s.Keyword) || (!isExtension && !utf8.ValidString(s.Argument)) {
		return s
	}
	for _, sub := range s.Body {
		if found := firstMisencoded(sub); found != nil {
			return found
		}
	}
	return nil
}
