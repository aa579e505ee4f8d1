package state

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
)

// A Receiver is a receiver instance.
type Receiver struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	// Trust has ca and pinned, and Login has certificate and password.
	Trust          []string `json:"trust,omitempty"`
	Login          []string `json:"login,omitempty"`
	MaxMessageSize uint32   `json:"max-message-size,omitempty"`
	Subscriptions  []uint32 `json:"subscriptions"`
	// State is unused, or the worst that a subscription has for it.
	State string `json:"state"`
	Error string `json:"error,omitempty"`

	// Bag is where the truststore has its CAs, if it has.
	Bag string `json:"-"`
}

// Receiver finds one by its name.
func (s Setup) Receiver(name string) (Receiver, error) {
	i := slices.IndexFunc(s.Receivers, func(r Receiver) bool { return r.Name == name })
	if i < 0 {
		return Receiver{}, fmt.Errorf(`there is no receiver %q; "linecast receiver list" shows them`, name)
	}
	return s.Receivers[i], nil
}

// Transport returns the identity of its transport.
func (r Receiver) Transport() string {
	if strings.HasPrefix(r.URL, "https:") {
		return "ietf-https-notif-transport:https"
	}
	return "ietf-udp-notif-transport:udp-notif"
}

func (r Receiver) problem() string {
	switch {
	case r.Error != "":
		return fmt.Sprintf("receiver %s is %s: %s", r.Name, r.State, r.Error)
	case r.State == "suspended" || r.State == "disconnected":
		return fmt.Sprintf("receiver %s is %s", r.Name, r.State)
	}
	return ""
}

type yangInstance struct {
	Name           string `json:"name"`
	MaxMessageSize uint32 `json:"linecast:max-message-size"`

	HTTPS struct {
		TLS struct {
			TCP  yangAddress `json:"tcp-client-parameters"`
			TLS  yangTLS     `json:"tls-client-parameters"`
			HTTP struct {
				Path     string    `json:"path"`
				Identity *struct{} `json:"client-identity"`
			} `json:"http-client-parameters"`
		} `json:"tls"`
	} `json:"ietf-https-notif-transport:https-receiver"`

	UDP *struct {
		yangAddress
		DTLS *yangTLS `json:"dtls"`
	} `json:"ietf-udp-notif-transport:udp-notif-receiver"`
}

type yangAddress struct {
	Host string `json:"remote-address"`
	Port int    `json:"remote-port"`
}

func (a yangAddress) String() string {
	const https = 443 // UDP-notif has no default.
	return net.JoinHostPort(a.Host, strconv.Itoa(cmp.Or(a.Port, https)))
}

type yangTLS struct {
	Identity *struct{} `json:"client-identity"`
	Server   struct {
		Authorities *struct {
			Bag string `json:"central-truststore-reference"`
		} `json:"ca-certs"`
		Pinned *struct{} `json:"ee-certs"`
	} `json:"server-authentication"`
}

func (t yangTLS) describeIn(r *Receiver) {
	if t.Server.Authorities != nil {
		r.Trust = append(r.Trust, "ca")
		r.Bag = t.Server.Authorities.Bag
	}
	if t.Server.Pinned != nil {
		r.Trust = append(r.Trust, "pinned")
	}
	if t.Identity != nil {
		r.Login = append(r.Login, "certificate")
	}
}

func (i yangInstance) summary(subscriptions []Subscription) Receiver {
	r := Receiver{Name: i.Name, MaxMessageSize: i.MaxMessageSize, Subscriptions: []uint32{}}

	switch https := i.HTTPS.TLS; {
	case i.UDP == nil:
		r.URL = "https://" + https.TCP.String() + strings.TrimSuffix(https.HTTP.Path, "/")
		https.TLS.describeIn(&r)
		if https.HTTP.Identity != nil {
			r.Login = append(r.Login, "password")
		}
	case i.UDP.DTLS == nil:
		r.URL = "udp://" + i.UDP.String()
	default:
		r.URL = "dtls://" + i.UDP.String()
		i.UDP.DTLS.describeIn(&r)
	}

	r.noteUses(subscriptions)
	return r
}

func (r *Receiver) noteUses(subscriptions []Subscription) {
	var live []Target
	for _, s := range subscriptions {
		for _, t := range s.Targets {
			if t.Instance != r.Name {
				continue
			}
			r.Subscriptions = append(r.Subscriptions, s.ID)
			if s.IsLive() {
				live = append(live, t)
			}
		}
	}
	r.Subscriptions = slices.Compact(r.Subscriptions)

	r.State = "unused"
	if live != nil {
		worst := worstOf(live)
		r.State = worst.State
		r.Error = worst.Error
	}
}

// A Trial is what one publisher found when it tried a receiver.
type Trial struct {
	// Publisher is nil where the user may not learn it.
	Publisher *uint32 `json:"publisher,omitempty"`
	// Outcome is reached, unconfirmed, failed or untested.
	Outcome string `json:"outcome"`
	Cause   string `json:"cause,omitempty"`
}

// TestReceiver has each publisher try one.
func TestReceiver(ctx context.Context, c *client.Client, name string) ([]Trial, error) {
	type output struct {
		Results []Trial `json:"result"`
	}
	found, err := client.Call[output](ctx, c, client.Instance(name)+"/linecast:test", nil)
	return found.Results, err
}
