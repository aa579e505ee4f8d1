// Package option lets code that knows no flags say which of its options has caused an error. The command line then
// names the flag.
package option

// A Name tells one option from another.
type Name string

// The options that can be at fault.
const (
	Dir            Name = "directory"
	Listen         Name = "HTTPS address"
	NETCONFListen  Name = "NETCONF address"
	AgentListen    Name = "address for agents"
	ReceiverListen Name = "receiver's address"
	MetricsListen  Name = "address for metrics"
	Prometheus     Name = "address for received values"
	UDPListen      Name = "UDP address"
	DTLSListen     Name = "DTLS address"
	SourcePort     Name = "source port"
	Certificate    Name = "certificate and key"
	SecretKey      Name = "secret key"
	ClientCAs      Name = "clients' CAs"
	Passwords      Name = "passwords"
	IssuerKeys     Name = "issuer's keys"
	IssuerCAs      Name = "issuer's CAs"
)

// An Error is one that another value of the option may cure.
type Error struct {
	Option Name
	Err    error
}

func (e *Error) Error() string { return string(e.Option) + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Blame returns an *Error, or nil for nil.
func Blame(name Name, err error) error {
	if err == nil {
		return nil
	}
	return &Error{name, err}
}
