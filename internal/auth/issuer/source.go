package issuer

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	"github.com/linecast/linecast/internal/files/reload"
)

// A source has the issuer's keys.
type source interface {
	// current is nil until the keys have been had once.
	current() *keySet
	// hurry is for a token whose key is unknown. It returns once the keys are as fresh as they may be made.
	hurry(ctx context.Context)
	run(ctx context.Context, log *slog.Logger)
}

func openSource(config Config) (source, error) {
	if strings.Contains(config.JWKS, "://") {
		return newRemote(config)
	}
	files, err := reload.Open(func(texts [][]byte, inUse *keySet) (*keySet, error) {
		set, err := parseKeySet(texts[0])
		// Later on, an empty set is how the last key is withdrawn.
		if err == nil && len(set.keys) == 0 && inUse == nil {
			err = set.whyEmpty()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", config.JWKS, err)
		}
		report(config.Log, set)
		return set, nil
	}, config.JWKS)
	return file{files}, err
}

func report(log *slog.Logger, set *keySet) {
	if len(set.keys) == 0 {
		log.Warn("all of the issuer's tokens are refused", "error", set.whyEmpty())
		return
	}
	log.Info("read the issuer's keys", "usable", len(set.keys), "ignored", strings.Join(set.ignored, "; "))
}

type file struct{ *reload.Files[keySet] }

func (f file) current() *keySet { return f.Value() }

// hurry has nothing to add to reading the file every second.
func (file) hurry(context.Context) {}

func (f file) run(ctx context.Context, log *slog.Logger) { f.Watch(ctx, log, "the issuer's keys") }
