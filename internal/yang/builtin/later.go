package builtin

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// firstRelease lists the modules that the first release had. It never changes. Any other is marked as later,
// so that a name without a prefix keeps the meaning that it had then.
var firstRelease = strings.Fields(`
	iana-if-type iana-tls-cipher-suite-algs ietf-crypto-types ietf-datastores ietf-distributed-notif ietf-http-client
	ietf-https-notif-transport ietf-inet-types ietf-interfaces ietf-ip ietf-keystore ietf-multiple-stream-originators
	ietf-netconf ietf-netconf-acm ietf-netconf-notifications ietf-network-instance ietf-notification-capabilities
	ietf-restconf ietf-restconf-monitoring ietf-restconf-subscribed-notifications ietf-subscribed-notif-receivers
	ietf-subscribed-notifications ietf-system-capabilities ietf-tcp-client ietf-tcp-common ietf-tls-client
	ietf-tls-common ietf-truststore ietf-udp-client ietf-udp-notif-transport ietf-x509-cert-to-name ietf-yang-library
	ietf-yang-patch ietf-yang-push ietf-yang-push-revision ietf-yang-revisions ietf-yang-schema-mount ietf-yang-semver
	ietf-yang-structure-ext ietf-yang-types ietf-yp-notification ietf-yp-observation ietf-yp-transport-capabilities
	linecast linecast-deviations linecast-ip-deviations linecast-distributed-notif-02-deviations
	linecast-distributed-notif-05-deviations linecast-distributed-notif-17-deviations
	linecast-multi-stream-originators-00-deviations`)

// reportedFolder begins the file name of each built-in module in which sources report.
const reportedFolder = "reported/"

var importStatement = regexp.MustCompile(`(?m)^  import (\S+)`)

func isReported(module string) bool {
	_, err := fs.Stat(files, reportedFolder+module+".yang")
	return err == nil
}

// isReplaced reports whether a sources' module has to go: a device has its own, or its own of one that it deviates.
func isReplaced(name string, source schema.Source, deviceModules []string) bool {
	if !source.Device {
		return false
	}
	isDevices := func(imported []string) bool {
		return isReported(imported[1]) && slices.Contains(deviceModules, imported[1])
	}
	imports := importStatement.FindAllStringSubmatch(source.Text, -1)
	return slices.Contains(deviceModules, name) ||
		(strings.HasSuffix(name, "-deviations") && slices.ContainsFunc(imports, isDevices))
}
