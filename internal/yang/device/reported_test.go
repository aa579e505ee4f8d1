package device_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
)

func TestADevicesOwnCopyOfASourcesModuleIsWhole(t *testing.T) {
	published := testenv.Read(t, testenv.Shared(t, "more-yang/ietf-system@2014-08-06.yang"))
	const document = `{"ietf-system:system": {"ntp": {"enabled": true}, "dns-resolver": {"search": ["example.net"]}}}`

	if takes(load(t), document) {
		t.Error("the built-in module has the nodes that it leaves out")
	}
	set := load(t, directory(t, "ietf-system.yang", published))
	if !takes(set, document) || set.Module("ietf-system").DeviatedBy != nil {
		t.Error("the device's module is not whole")
	}
}

func TestADeviceMayAmendASourcesModuleWithoutACopy(t *testing.T) {
	set := load(t, directory(t, "m.yang", module(`import ietf-hardware { prefix hw; }
		augment /hw:hardware/hw:component { leaf slot { type uint8; } }`)))
	roundTrip(t, set, `{"ietf-hardware:hardware":{"component":[{"name":"a","m:slot":1}]}}`)
}

func TestABuiltInModuleThatDoesNotFitTheDevicesIsLeftOut(t *testing.T) {
	dir := directory(t, "iana-hardware.yang",
		`module iana-hardware { namespace urn:ietf:params:xml:ns:yang:iana-hardware; prefix ianahw; identity draft; }`)
	set, warnings, err := device.Load(dialect.Default, device.Modules{Dirs: []string{dir}})
	if err != nil {
		t.Fatal(err)
	}
	if set.Module("ietf-hardware") != nil || !strings.Contains(warnings.Error(), "ietf-hardware.yang") {
		t.Errorf("ietf-hardware is %v, and the warnings are %v", set.Module("ietf-hardware"), warnings)
	}
}

func TestAChoiceOfFeaturesStillLoadsWhereTheModuleHasSinceBeenBuiltIn(t *testing.T) {
	published := testenv.Read(t, testenv.Published(t, "ietf-netconf-nmda", "2019-01-07"))
	set, _, err := device.Load(dialect.Default, device.Modules{
		Dirs:     []string{directory(t, "ietf-netconf-nmda.yang", published)},
		Features: map[string][]string{"ietf-netconf-nmda": {"origin"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	if set.Module("ietf-netconf-nmda").Features["origin"] {
		t.Error("a feature that linecast lacks is on")
	}
}
