package secret_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/testenv"
)

func TestAKeyMayBeWrappedButStandsAlone(t *testing.T) {
	want := string(secret.NewKey())
	for name, saved := range testenv.Saved(t, want[:20]+"\n"+want[20:]+"\n") {
		if got, err := secret.ReadKey(testenv.File(t, saved)); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}

	for _, content := range []string{want + "\n" + want, "#key\n" + want} {
		_, err := secret.ReadKey(testenv.File(t, content))
		if err == nil || !strings.Contains(err.Error(), "is not a key") {
			t.Errorf("%q: got %v", content, err)
		}
	}
}
