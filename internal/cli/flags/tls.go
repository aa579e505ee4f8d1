package flags

import (
	"errors"
	"net"
	"regexp"

	"github.com/linecast/linecast/internal/cli/command"
)

// TLSNames defines --tls-name.
func TLSNames(f *command.Flags, names *[]string) {
	f.Var(command.CheckedList(names, checkHost), "tls-name",
		"also put the DNS name or address `NAME` in the generated certificate; may be repeated")
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_-]*(\.[A-Za-z0-9_][A-Za-z0-9_-]*)*$`)

func checkHost(name string) error {
	if net.ParseIP(name) == nil && !hostName.MatchString(name) {
		return errors.New("expected an IP address or a DNS name in ASCII, without a port")
	}
	return nil
}
