package codec_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/codec"
)

func TestALongNameIsRefusedWithoutBeingQuotedWhole(t *testing.T) {
	long := strings.Repeat("n", 2000)
	for body, encoding := range map[string]codec.Encoding{
		`{"` + long + `": 1}`: codec.JSON, "<" + long + "/>": codec.XML, `<a xmlns="` + long + `"/>`: codec.XML,
	} {
		_, err := codec.Read([]byte(body), encoding)
		if err == nil || !strings.Contains(err.Error(), "longer than 1024 bytes") || len(err.Error()) > 200 {
			t.Errorf("%.20s: %v", body, err)
		}
	}
}

func TestBrokenXMLDoesNotQuoteASecret(t *testing.T) {
	for _, password := range []string{"a&hunter2", "a<hunter2>b", "a&hunter2;"} {
		_, err := codec.Read([]byte("<basic><cleartext-password>"+password+"</cleartext-password></basic>"), codec.XML)
		if err == nil || strings.Contains(err.Error(), "hunter2") || !strings.Contains(err.Error(), "&amp;") {
			t.Errorf("%s: %v", password, err)
		}
	}
}
