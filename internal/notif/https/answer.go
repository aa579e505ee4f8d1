package https

import (
	"encoding/base64"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/notif"
)

// longestWait caps Retry-After, so that one mistaken header does not silence a publisher for hours.
const longestWait = time.Minute

// passing has the statuses below 500 that say nothing against the message.
var passing = []int{http.StatusRequestTimeout, http.StatusMisdirectedRequest, http.StatusTooManyRequests}

// An answer is what matters of a response.
type answer struct {
	status               int
	retryAfter, location string
	body                 []byte
}

func (a answer) acknowledges() bool { return a.status/100 == 2 }

// err returns nil for an acknowledgement, and else a *notif.Deferral or a *notif.Rejection of a *notif.Answer.
func (a answer) err(sent *notif.Basic) error {
	if a.acknowledges() {
		return nil
	}
	cause := &notif.Answer{Status: a.status}
	text := strings.TrimSpace(string(a.body))
	if cause.IsRedirect() {
		text = a.location
	}
	cause.Quote = conceal(text, sent)

	if a.status >= 500 || slices.Contains(passing, a.status) {
		return &notif.Deferral{Cause: cause, Wait: a.wait()}
	}
	return &notif.Rejection{Cause: cause}
}

// wait reads Retry-After, which is seconds or a date (RFC 9110, 10.2.3).
func (a answer) wait() time.Duration {
	if seconds, err := strconv.ParseUint(a.retryAfter, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, longestWait)
	}
	if date, err := http.ParseTime(a.retryAfter); err == nil {
		return min(max(time.Until(date), 0), longestWait)
	}
	return 0
}

// conceal removes the password from a text in which the receiver may have repeated it.
func conceal(text string, sent *notif.Basic) string {
	if sent == nil || sent.Password == "" {
		return text
	}
	encoded := base64.StdEncoding.EncodeToString([]byte(sent.User + ":" + sent.Password))
	return strings.NewReplacer(encoded, "***", sent.Password, "***").Replace(text)
}
