package issuer

import (
	"crypto/ed25519"
	"encoding/base64"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestAKeySetIsReadHoweverItWasSaved(t *testing.T) {
	public, _, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	x := base64.RawURLEncoding.EncodeToString(public)
	text := "{\"keys\": [\n\u00A0\u00A0" + `{"kty": "OKP", "crv": "Ed25519", "x": "` + x + `"}` + "\n]}\n"

	for name, saved := range testenv.Saved(t, text) {
		set, err := parseKeySet([]byte(saved))
		if err != nil || len(set.keys) != 1 || !set.keys[0].public.Equal(public) {
			t.Errorf("%s: got %v, %v", name, set, err)
		}
	}
}
