package pki_test

import (
	"context"
	"crypto/x509"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
)

const day = 24 * time.Hour

// The sleeps are on synctest's clock.
func TestCertificatesRenewInUseAndTheOldCAStillVerifiesThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, err := pki.OpenServer(datadir.Dir(t.TempDir()), "server", []string{"localhost"})
		if err != nil {
			t.Fatal(err)
		}
		first := server.Value().Leaf
		firstCA := server.CA()
		watchUntil := func(end time.Time) {
			time.Sleep(time.Until(end) - 2*day)
			ctx, cancel := context.WithTimeout(t.Context(), 2*day)
			defer cancel()
			server.Watch(ctx, slog.New(slog.DiscardHandler))
		}
		verifies := func(ca *x509.Certificate, at time.Time) {
			t.Helper()
			options := x509.VerifyOptions{DNSName: "localhost", Roots: x509.NewCertPool(), CurrentTime: at}
			options.Roots.AddCert(ca)
			if _, err := server.Value().Leaf.Verify(options); err != nil {
				t.Error(err)
			}
		}

		watchUntil(first.NotAfter.Add(-31 * day))
		if !server.Value().Leaf.Equal(first) {
			t.Error("it was renewed early")
		}
		watchUntil(first.NotAfter.Add(-29 * day))
		verifies(firstCA, first.NotAfter.Add(day))

		watchUntil(firstCA.NotAfter.Add(-100 * day))
		verifies(firstCA, time.Now())
		verifies(server.CA(), firstCA.NotAfter.Add(day))
	})
}
