// Package instance compiles the receiver instances of a configuration, with the certificates and keys
// that they refer to, into the endpoints that publishers send to. It has no state.
package instance

import (
	"reflect"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/udp"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// The identities of the transports.
const (
	UDPTransport   = "ietf-udp-notif-transport:udp-notif"
	HTTPSTransport = "ietf-https-notif-transport:https"
)

// Endpoints are by the name of their receiver instance.
type Endpoints map[string]*notif.Endpoint

// Compile returns the endpoint of each receiver instance. One that has not changed keeps its pointer.
func Compile(config *data.Node, previous Endpoints) (Endpoints, error) {
	endpoints := Endpoints{}
	connections := sharedConnections{}
	for _, entry := range config.List(model.InstanceList) {
		endpoint, err := compileOne(config, entry)
		if err != nil {
			return nil, err
		}
		if err := connections.join(endpoint, data.PathTo(entry)); err != nil {
			return nil, err
		}

		name := entry.Get("name").String()
		if reflect.DeepEqual(endpoint, previous[name]) {
			endpoint = previous[name]
		}
		endpoints[name] = endpoint
	}
	return endpoints, nil
}

func compileOne(config, entry *data.Node) (endpoint *notif.Endpoint, err error) {
	where := data.PathTo(entry)
	if receiver := entry.At(udpReceiver); receiver != nil {
		endpoint, err = compileUDP(config, receiver, where.Along(udpReceiver))
	} else {
		endpoint, err = compileHTTPS(config, entry.At(httpsReceiver), where.Along(httpsReceiver))
	}
	if err != nil {
		return nil, err
	}

	if size := entry.Get("linecast:max-message-size"); size.Exists() {
		endpoint.MaxMessage = int(size.Uint())
	}
	if endpoint.UDP != nil && !endpoint.UDP.Segmentation {
		endpoint.MaxMessage = min(endpoint.MaxMessage, udp.Room(endpoint))
	}
	return endpoint, nil
}

// Transport returns the identity of an endpoint's transport.
func Transport(e *notif.Endpoint) data.Value {
	if e.UDP != nil {
		return data.Identity(UDPTransport)
	}
	return data.Identity(HTTPSTransport)
}

// invalidAt refuses the node at a path below where.
func invalidAt(where data.Path, below, cause string) error {
	return model.Place(where).Invalid(below, cause)
}

const zeroPort = "0 is not a port that a receiver can have"
