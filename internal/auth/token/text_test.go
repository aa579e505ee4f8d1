package token_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/testenv"
)

func TestATokenIsReadHoweverItWasSaved(t *testing.T) {
	const want = "head.cla-ims.sig_nature"
	for _, text := range []string{want, "head.cla-\n  ims.sig_\nnature\n", "Bearer " + want, want + "\u00A0"} {
		for name, saved := range testenv.Saved(t, text) {
			if got, err := token.ReadFile(testenv.File(t, saved)); err != nil || got != want {
				t.Errorf("%q, %s: got %q, %v", text, name, got, err)
			}
		}
	}
}

func TestAFileThatIsNotOneTokenIsNamed(t *testing.T) {
	for content, cause := range map[string]string{
		"\r\n":               "it is empty",
		"a.b.c\nd.e.f\n":     "several tokens",
		`"a.b.c"`:            "without spaces or quotes",
		"# For olga\na.b.c":  "more than a token",
		`{"token": "a.b.c"}`: "more than a token",
	} {
		_, err := token.ReadFile(testenv.File(t, content))
		if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "a.b.c") {
			t.Errorf("%q: got %v, want %s", content, err, cause)
		}
	}
}
