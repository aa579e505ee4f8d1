package e2e

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strings"
	"syscall"
	"testing"
)

const (
	runningPath     = "/restconf/ds/ietf-datastores:running"
	operationalPath = "/restconf/ds/ietf-datastores:operational"
	groupsPath      = nacmPath + "/groups"
)

// wantJSON checks the whole body, but for white space.
func (r reply) wantJSON(want string) {
	r.t.Helper()
	compact := func(text string) string {
		var out bytes.Buffer
		if err := json.Compact(&out, []byte(text)); err != nil {
			r.t.Fatalf("%v in %s", err, text)
		}
		return out.String()
	}
	wantEqual(r.t, "the body", compact(r.want(http.StatusOK).body), compact(want))
}

func TestAClientFindsItsWayFromHostMeta(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	meta := n.with("Authorization", "").get("/.well-known/host-meta").
		want(http.StatusOK, `rel="restconf" href="/restconf"`)
	wantEqual(t, "the type", meta.header.Get("Content-Type"), "application/xrd+xml")
	n.get("/restconf").wantJSON(
		`{"ietf-restconf:restconf": {"data": {}, "operations": {}, "yang-library-version": "2019-01-04"}}`)
	n.get("/restconf?depth=1").wantJSON(`{"ietf-restconf:restconf": {}}`)
	n.get("/restconf?fields=data").wantJSON(`{"ietf-restconf:restconf": {"data": {}}}`)
	n.get("/restconf/yang-library-version").wantJSON(`{"ietf-restconf:yang-library-version": "2019-01-04"}`)
	operations := decode[map[string][]*int](n.get("/restconf/operations").want(http.StatusOK,
		`"ietf-restconf:operations"`))
	wantEqual(t, "an operation", operations["ietf-subscribed-notifications:establish-subscription"], []*int{nil})
	n.get(dataPath).want(http.StatusOK, `"ietf-restconf:data"`)

	xml := n.with("Accept", yangXML)
	xml.get("/restconf").
		want(http.StatusOK, `<restconf xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf"><data/><operations/>`)
	xml.get("/restconf/operations").
		want(http.StatusOK, `<kill-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"/>`)
	xml.get(dataPath).want(http.StatusOK, `<data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf"><`)

	const library = dataPath + "/ietf-yang-library:yang-library"
	locations := decode[[]string](n.get(library + "/module-set=complete/module=linecast/location").want(http.StatusOK))
	module := n.get(strings.TrimPrefix(locations[0], n.url)).want(http.StatusOK, "module linecast {")
	wantEqual(t, "the type", module.header.Get("Content-Type"), "application/yang")
	n.get(library+"/module-set=complete/module=ietf-interfaces/location").want(http.StatusOK, "@2018-02-20.yang")
	n.get("/restconf/yang/ietf-interfaces@2018-02-20.yang").want(http.StatusOK, `description "linecast's restatement`)
	n.get("/restconf/yang/ietf-interfaces@2014-05-08.yang").want(http.StatusNotFound)

	state := n.get(dataPath+"/ietf-restconf-monitoring:restconf-state").
		want(http.StatusOK, "basic-mode=explicit", "capability:yang-patch:1.0")
	validate(t, "data", state.body, n.get(library).body, xml.get(library).body,
		n.get(dataPath+"/ietf-yang-library:modules-state").body)
}

func TestTheReplyFollowsAccept(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for accept, want := range map[string]string{
		"":                                 yangJSON,
		"*/*":                              yangJSON,
		"application/xml":                  yangXML,
		"application/json; charset=utf-8":  yangJSON,
		yangXML + ", " + yangJSON:          yangXML,
		yangXML + ";q=0.4, application/*":  yangJSON,
		"*/*, " + yangXML:                  yangXML,
		yangJSON + ";q=0, */*":             yangXML,
		"text/html, application/xml;q=0.9": yangXML,
	} {
		wantEqual(t, accept, n.with("Accept", accept).get(groupsPath).want(http.StatusOK).header.Get("Content-Type"),
			want)
	}
	n.with("Accept", "text/html").get(groupsPath).want(http.StatusNotAcceptable)
	n.with("Accept", "*/*;q=0").get(groupsPath).want(http.StatusNotAcceptable)
	n.patch(groupsPath, "<wrong/>").want(http.StatusBadRequest, "<errors xmlns=")
	n.with("Content-Type", "application/json; charset=UTF-8").patch(groupsPath,
		`{"ietf-netconf-acm:groups": {}}`).want(http.StatusNoContent)
	n.with("Content-Type", yangJSON+"; charset=iso-8859-1").post(groupsPath, group("caf\xe9", "")).
		want(http.StatusCreated)
	n.get(groupsPath + "/group=caf%C3%A9").want(http.StatusOK)
	form := n.with("Content-Type", "application/x-www-form-urlencoded").patch(groupsPath, "{}").
		want(http.StatusUnsupportedMediaType, "-H 'Content-Type")
	wantContains(t, form.header.Get("Accept-Patch"), yangJSON)
}

func TestEachResourceTellsItsMethods(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	const reads = "GET, HEAD, OPTIONS"
	for path, want := range map[string]string{
		"/restconf":            reads,
		"/restconf/operations": reads,
		publishersPath:         reads,
		interfacesPath:         reads,
		operationalPath:        reads,
		operationalPath + "/ietf-netconf-acm:nacm": reads,
		nacmPath + "/denied-operations":            reads,
		dataPath:                                   "GET, HEAD, POST, PUT, PATCH, OPTIONS",
		runningPath:                                "GET, HEAD, POST, PUT, PATCH, OPTIONS",
		groupsPath:                                 "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS",
		nacmPath + "/enable-nacm":                  "GET, HEAD, PUT, PATCH, DELETE, OPTIONS",
		operationsPath + "kill-subscription":       "POST, OPTIONS",
	} {
		options := n.do(http.MethodOptions, path, "").want(http.StatusOK)
		wantEqual(t, path, options.header.Get("Allow"), want)
		wantEqual(t, "Accept-Patch of "+path, options.header.Get("Accept-Patch") != "", strings.Contains(want, "PATCH"))
		for _, method := range []string{
			http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete,
		} {
			if !strings.Contains(want, method) {
				refused := n.do(method, path, "").want(http.StatusMethodNotAllowed, "operation-not-supported")
				wantEqual(t, method+" "+path, refused.header.Get("Allow"), want)
			}
		}
	}
	head := n.do(http.MethodHead, groupsPath, "").want(http.StatusOK)
	get := n.get(groupsPath)
	wantEqual(t, "the body of HEAD", head.body, "")
	for _, name := range []string{"Content-Type", "Content-Length", "ETag", "Cache-Control"} {
		wantEqual(t, name, head.header[name], get.header[name])
	}
	n.do(http.MethodHead, groupsPath+"/group=none", "").want(http.StatusNotFound)
}

func TestTheDatastoresDiffer(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.establish(allInterfaces)
	n.do(http.MethodPut, runningPath+"/ietf-netconf-acm:nacm/exec-default",
		`{"ietf-netconf-acm:exec-default": "deny"}`).want(http.StatusCreated)
	wantLacks(t, n.get(runningPath).want(http.StatusOK, `"exec-default": "deny"`).body, "enable-nacm",
		"denied-operations", "interfaces", "2147483648")
	n.get(operationalPath).want(http.StatusOK, `"exec-default": "deny"`, `"enable-nacm": true`, "denied-operations",
		"xe-1/0/0", "2147483648")
	wantLacks(t,
		n.get(operationalPath+"/ietf-netconf-acm:nacm?with-defaults=trim").want(http.StatusOK, "exec-default").body,
		"enable-nacm")
	n.get("/restconf/ds/ietf-datastores%3Arunning/ietf-netconf-acm:nacm").want(http.StatusOK)
	n.get("/restconf/ds/ietf-datastores:candidate").want(http.StatusNotFound, "ietf-datastores:running")
}

func TestAnAgentThatDoesNotAnswerIsReported(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	n.get(interfacesPath).want(http.StatusOK, "xe-1/0/0", "xe-2/0/1")
	const second = interfacesPath + "/interface=xe-2%2F0%2F0"
	stranger := n.as("sam")
	n.agents[2].signal(syscall.SIGSTOP)
	eventually(t, "the agent is stopped", func() bool { return n.get(second).status != http.StatusOK })

	n.get(second).want(http.StatusInternalServerError, "no answer from publisher 2")
	wantLacks(t, stranger.get(second).want(http.StatusInternalServerError, "no answer from a publisher").body,
		"publisher 2")
	wantEqual(t, "the warning",
		n.get(interfacesPath+"/interface=xe-1%2F0%2F0").want(http.StatusOK).header.Get("Warning"), "")
	n.parent.await("cut off an agent")
	wantContains(t, n.get(interfacesPath).want(http.StatusOK, "xe-1/0/0").header.Get("Warning"),
		"no answer from publisher 2")

	n.agents[2].signal(syscall.SIGCONT)
	eventually(t, "the agent is back", func() bool { return n.get(second).status == http.StatusOK })
	wantEqual(t, "the warning", n.get(interfacesPath).want(http.StatusOK, "xe-2/0/1").header.Get("Warning"), "")
}
