package notif

import (
	"fmt"
	"net/http"
	"strings"
)

// An Answer is an HTTP response that does not acknowledge a message.
type Answer struct {
	Status int
	// Quote is the receiver's own text: the target of a redirect, or else the body.
	Quote string
}

// IsRedirect reports whether the receiver has pointed elsewhere.
func (a *Answer) IsRedirect() bool { return a.Status/100 == 3 }

func (a *Answer) Error() string {
	status := strings.TrimSpace(fmt.Sprintf("the receiver answered %d %s", a.Status, http.StatusText(a.Status)))
	switch {
	case a.IsRedirect():
		return fmt.Sprintf("%s, to %.200q; redirects are not followed", status, a.Quote)
	case a.Quote != "":
		return fmt.Sprintf("%s: %.200q", status, a.Quote)
	}
	return status
}
