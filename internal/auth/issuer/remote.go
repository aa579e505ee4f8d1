package issuer

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/process/wake"
)

const (
	fetchTimeout  = 5 * time.Second
	largestKeySet = 1 << 20
	mostRedirects = 5
	// pause is the least time between two fetches that tokens cause, and the most before a failed one is tried again.
	pause = 10 * time.Second
)

// A remote is a key set at a URL. Only run fetches it.
type remote struct {
	url     string
	refresh time.Duration
	client  *http.Client
	set     atomic.Pointer[keySet]
	text    []byte
	wanted  wake.Signal

	mu      sync.Mutex
	hurried time.Time
	// fetched is closed at the end of the fetch that tokens wait for. It is nil while they wait for none.
	fetched chan struct{}
}

func newRemote(config Config) (*remote, error) {
	location, err := url.Parse(config.JWKS)
	if err != nil {
		return nil, err
	}
	if !isProtected(location) {
		return nil, errors.New("the URL must start with https:// and a host; http:// is only for the loopback address")
	}

	client := &http.Client{
		Timeout: fetchTimeout,
		Transport: &http.Transport{
			Proxy:             http.ProxyFromEnvironment,
			DisableKeepAlives: true,
			TLSClientConfig:   &tls.Config{RootCAs: config.CAs},
		},
		CheckRedirect: func(next *http.Request, before []*http.Request) error {
			downgraded := location.Scheme == "https" && next.URL.Scheme != "https"
			if len(before) > mostRedirects || !isProtected(next.URL) || downgraded {
				return errors.New("it redirects too often, or away from HTTPS")
			}
			return nil
		},
	}
	return &remote{url: config.JWKS, refresh: config.Refresh, client: client, wanted: wake.New()}, nil
}

// isProtected reports whether nobody on the way can put in keys of their own.
func isProtected(location *url.URL) bool {
	address, _ := netip.ParseAddr(location.Hostname()) // A name is no loopback address.
	local := address.IsLoopback() || location.Hostname() == "localhost"
	return (location.Scheme == "https" && location.Host != "") || (location.Scheme == "http" && local)
}

func (r *remote) current() *keySet { return r.set.Load() }

func (r *remote) hurry(ctx context.Context) {
	r.mu.Lock()
	if r.fetched == nil && time.Since(r.hurried) >= pause {
		r.hurried = time.Now()
		r.fetched = make(chan struct{})
		r.wanted.Raise()
	}

	fetched := r.fetched
	r.mu.Unlock()
	if fetched != nil {
		select {
		case <-fetched:
		case <-ctx.Done():
		}
	}
}

func (r *remote) run(ctx context.Context, log *slog.Logger) {
	for hurried, failing := false, false; ; {
		next := r.refresh
		err := r.update(ctx, log)
		if hurried {
			r.release()
		}

		switch {
		case ctx.Err() != nil:
			return
		case err != nil && !failing:
			log.Warn("cannot fetch the issuer's keys; any that were fetched before stay in use", "error", err)
		case err == nil && failing:
			log.Info("the issuer's keys can be fetched again")
		}

		failing = err != nil
		if failing {
			next = min(next, pause)
		}

		select {
		case <-ctx.Done():
			return
		case <-time.After(next):
			hurried = false
		case <-r.wanted:
			hurried = true
		}
	}
}

func (r *remote) release() {
	r.mu.Lock()
	defer r.mu.Unlock()
	close(r.fetched)
	r.fetched = nil
}

func (r *remote) update(ctx context.Context, log *slog.Logger) error {
	text, err := r.fetch(ctx)
	if err != nil || (r.current() != nil && bytes.Equal(text, r.text)) {
		return err
	}
	set, err := parseKeySet(text)
	if err != nil {
		return err
	}
	r.text = text
	r.set.Store(set)
	report(log, set)
	return nil
}

func (r *remote) fetch(ctx context.Context) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, r.url, nil)
	if err != nil {
		return nil, err
	}

	response, err := r.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()

	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the issuer answers with status %d", response.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, largestKeySet+1))
	if err != nil {
		return nil, err
	}
	if len(body) > largestKeySet {
		return nil, fmt.Errorf("the answer is longer than %d bytes", largestKeySet)
	}
	return body, nil
}
