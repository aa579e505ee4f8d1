package testenv

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Saved returns a text in each of the forms that every reader of a file takes, by the form's name.
func Saved(t testing.TB, text string) map[string]string {
	t.Helper()
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	forms := map[string]string{
		"plain":            text,
		"no last line end": strings.TrimSuffix(text, "\n"),
		"blank lines":      "\n" + text + "\n \n",
		"BOM and CRLF":     "\uFEFF" + windows,
		"a BOM on each":    "\uFEFF" + strings.ReplaceAll(text, "\n", "\n\uFEFF"),
	}

	for name, wide := range map[string]encoding.Encoding{
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"unmarked UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		encoded, err := wide.NewEncoder().String(windows)
		if err != nil {
			t.Fatal(err)
		}
		forms[name] = encoded
	}
	return forms
}

// File returns the path of a new file with the content.
func File(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
