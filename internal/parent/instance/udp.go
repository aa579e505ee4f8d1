package instance

import (
	"fmt"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/udp"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
)

const (
	udpReceiver = "ietf-udp-notif-transport:udp-notif-receiver"
	// defaultSegment fits a path of 1,500 bytes over IPv4 and IPv6, with room for a tunnel.
	defaultSegment = 1400
	leastSegment   = 128
	// mostSegment is the largest payload over IPv4.
	mostSegment = 65507
	// mostRecord is what common DTLS libraries read at once.
	mostRecord = 8192
	// defaultUDPMessage stays under the 16-bit length that some collectors keep.
	defaultUDPMessage = 65000
	// advisedSegments is the most that udp-notif-26, 5.2 recommends for a message.
	advisedSegments = 63

	bytesPerKilobit = 125
)

func compileUDP(config, receiver *data.Node, where data.Path) (e *notif.Endpoint, err error) {
	e = &notif.Endpoint{
		Host:       receiver.Get("remote-address").String(),
		Port:       uint16(receiver.Get("remote-port").Uint()),
		MaxMessage: defaultUDPMessage,
		UDP: &notif.UDP{
			MaxSegment:     defaultSegment,
			Segmentation:   receiver.Get("enable-segmentation").Bool(),
			BytesPerSecond: int(receiver.Get("linecast:max-rate").Uint()) * bytesPerKilobit,
			Draft26:        dialect.Of(config.Schema.Set).UDPDraft26,
		},
	}
	if e.Port == 0 {
		return nil, invalidAt(where, "remote-port", zeroPort)
	}

	most := mostSegment
	if parameters := receiver.At("dtls"); parameters != nil {
		most = mostRecord
		e.TLS, err = compileTLS(config, parameters, where.Along("dtls"))
		if err != nil {
			return nil, err
		}
	}

	if size := receiver.Get("max-segment-size"); size.Exists() {
		e.UDP.MaxSegment = int(size.Uint())
	}
	if e.UDP.MaxSegment < leastSegment || e.UDP.MaxSegment > most {
		const reason = "ietf-udp-notif-transport:unsupported-max-segment-size"
		message := fmt.Sprintf("max-segment-size: %d is outside %d to %d", e.UDP.MaxSegment, leastSegment, most)
		return nil, model.Place(where).Refuse("max-segment-size", reason, message)
	}
	if e.UDP.Draft26 {
		e.MaxMessage = min(e.MaxMessage, udp.Capacity(e, advisedSegments))
	}
	return e, nil
}
