package plaintext_test

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/testenv"
)

func TestEveryFormIsTheSameText(t *testing.T) {
	for name, saved := range testenv.Saved(t, "Zürich\nSüd\n") {
		if got, err := plaintext.ReadTrimmed(testenv.File(t, saved)); err != nil || got != "Zürich\nSüd" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}

		stream, err := plaintext.NarrowStream(iotest.OneByteReader(strings.NewReader(saved)))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(stream); err != nil || plaintext.Unwrap(string(got)) != "ZürichSüd" {
			t.Errorf("%s, as a stream: got %q, %v", name, got, err)
		}
	}
}

func TestWhatIsNotOneLineOfTextIsNamed(t *testing.T) {
	for content, cause := range map[string]string{
		"":               "is empty",
		"\uFEFF\u00A0\n": "is empty",
		"a\nb\n":         "several lines",
		"\r\ncaf\xe9":    "line 2: the text is not UTF-8",
		"\xff\xfea\x00b": "starts as UTF-16 but is cut short",
		"PK\x03\x04\x00": "binary",
	} {
		if _, err := plaintext.ReadLine(testenv.File(t, content)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %s", content, err, cause)
		}
	}
}
