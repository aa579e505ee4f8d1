// Package builtin holds the YANG modules that are compiled into the binary.
//
// The files in own/ are linecast's modules. Those in restated/ give the facts of the wire for the published
// modules that linecast implements. A node that a feature or deviation removes stays there as a stub,
// so that an error can tell "not supported" from "misspelt". Each folder in dialects/ has one form of the
// draft's module with linecast's deviations from it, and a schema has one of them.
//
// The modules in reported/ are those of the sources' data, restated or linecast's own. They count as a device's:
// its modules may augment them, any source may raise their notifications, and its own copy replaces one.
//
// Clients get restatements beside published files, so one may use only those names of another that are published.
package builtin

import (
	"embed"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

//go:embed own restated reported dialects
var files embed.FS

// featuresOn lists the features that are on. All others are off.
var featuresOn = map[string][]string{
	"ietf-http-client":           {"basic-auth", "tls-supported"},
	"ietf-crypto-types":          {"one-asymmetric-key-format", "cleartext-passwords", "cleartext-private-keys"},
	"ietf-keystore":              {"central-keystore-supported", "inline-definitions-supported", "asymmetric-keys"},
	"ietf-interfaces":            {"if-mib"},
	"ietf-tls-client":            {"client-ident-x509-cert", "server-auth-x509-cert"},
	"ietf-truststore":            {"central-truststore-supported", "inline-definitions-supported", "certificates"},
	"ietf-https-notif-transport": {"receiver-identity"},
	"ietf-ip":                    nil,
	"ietf-alarms":                nil,
	"ietf-routing":               {"multiple-ribs"},
	"ietf-system":                nil,
	"ietf-netconf":               {"writable-running", "rollback-on-error", "validate", "xpath"},
	"ietf-netconf-nmda":          {"with-defaults"},
	"ietf-yp-notification":       {"hostname-sequence-number"},
	"ietf-udp-notif-transport":   {"encode-cbor", "dtls"},
	"ietf-tls-common":            {"tls12", "tls13"},
	"ietf-yang-push":             {"on-change"},
	"ietf-subscribed-notifications": {
		"configured", "encode-json", "dscp", "encode-xml", "replay", "subtree", "xpath",
		"interface-designation", "supports-vrf",
	},
}

// importOnly lists the modules of which linecast implements nothing, but which others import.
var importOnly = []string{
	"iana-tls-cipher-suite-algs", "ietf-inet-types", "ietf-origin", "ietf-network-instance",
	"ietf-tcp-client", "ietf-tcp-common", "ietf-yang-schema-mount", "ietf-yang-types",
	"ietf-yang-revisions", "ietf-yang-semver", "ietf-yang-structure-ext", "ietf-udp-client", "ietf-yang-metadata",
	"iana-crypt-hash", "ieee802-types", "ieee802-dot1ab-types",
}

// replaceable lists the modules that give way to a device's own, since no other built-in one needs them.
// Each has the built-in modules that go with it.
var replaceable = map[string][]string{
	"iana-tls-cipher-suite-algs": nil, "ietf-network-instance": nil, "ietf-tcp-common": nil,
	"ietf-yang-schema-mount": nil, "ietf-yang-structure-ext": nil, "ietf-yang-metadata": nil, "ietf-origin": nil,
	"ietf-ip": {"linecast-ip-deviations"},
}

const monitoringFile = "restated/ietf-netconf-monitoring.yang"

// Beside returns the built-in modules, by name, that stay beside a device's modules, and the options for them.
// Unless the node serves NETCONF, netconf-state is for sources to report, as it was in the first release.
func Beside(d dialect.Dialect, deviceModules []string, netconf bool) (map[string]schema.Source, schema.Options) {
	modules := map[string]schema.Source{}
	for _, source := range sourcesIn(d) {
		source.Device = source.Device || (source.File == monitoringFile && !netconf)
		modules[strings.TrimSuffix(path.Base(source.File), ".yang")] = source
	}

	maps.DeleteFunc(modules, func(name string, s schema.Source) bool { return isReplaced(name, s, deviceModules) })
	for _, name := range deviceModules {
		if companions, ok := replaceable[name]; ok {
			replaced := func(each string, _ schema.Source) bool {
				return each == name || slices.Contains(companions, each)
			}
			maps.DeleteFunc(modules, replaced)
		}
	}

	options := schema.Options{Features: map[string][]string{}, Amendable: []string{"ietf-interfaces"}}
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		if on, chosen := featuresOn[name]; chosen {
			options.Features[name] = on
		}
		if !slices.Contains(importOnly, name) {
			options.Implement = append(options.Implement, name)
		}
	}
	return modules, options
}

var compiled = sync.OnceValue(func() *schema.Set {
	_, options := Beside(dialect.Default, nil, true)
	set, err := schema.Compile(sourcesIn(dialect.Default), options)
	if err != nil {
		panic("built-in modules: " + err.Error())
	}
	return set
})

// Schema returns the compiled built-in modules, in the default dialect.
func Schema() *schema.Set { return compiled() }

const udpTransportFile = "restated/ietf-udp-notif-transport.yang"

func sourcesIn(d dialect.Dialect) []schema.Source {
	all := append(sources("*/*.yang"), sources("dialects/"+d.Name+"/*.yang")...)
	if d.UDPDraft26 {
		// The two revisions differ only in their documentation.
		i := slices.IndexFunc(all, func(s schema.Source) bool { return s.File == udpTransportFile })
		all[i].Text = strings.Replace(all[i].Text, "revision 2025-06-04;", "revision 2026-07-29;", 1)
	}
	return all
}

func sources(pattern string) []schema.Source {
	names, err := fs.Glob(files, pattern)
	if err != nil {
		panic(err)
	}

	list := make([]schema.Source, len(names))
	for i, name := range names {
		text, err := files.ReadFile(name)
		if err != nil {
			panic(err)
		}
		restated := !strings.HasPrefix(path.Base(name), "linecast")
		list[i] = schema.Source{File: name, Text: string(text), Restated: restated}
		list[i].Device = strings.HasPrefix(name, reportedFolder)
		list[i].Later = !slices.Contains(firstRelease, strings.TrimSuffix(path.Base(name), ".yang"))
	}
	return list
}
