package e2e

import (
	"net/http"
	"testing"
)

func TestNoReadShowsWhatIsHidden(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	n.patch(nacmPath, rulesFor("g", `
		{"name": "1", "path": "/interfaces/interface[name='xe-1/0/0']", "action": "deny"},
		{"name": "2", "path": "/nacm/write-default | /nacm/groups/group/user-name[.='admin']", "action": "deny"},
		{"name": "3", "path": "/nacm", "access-operations": "read", "action": "permit"}`)).want(http.StatusNoContent)
	user := n.as("gail", "--group", "g")

	for _, root := range []string{dataPath, operationalPath} {
		wantLacks(t,
			user.get(root+"?with-defaults=report-all&fields=ietf-interfaces:interfaces").want(http.StatusOK,
				"xe-1/0/1").body, "xe-1/0/0")
		wantLacks(t, user.get(root+"?with-defaults=report-all").want(http.StatusOK, "read-default").body, publisherID,
			`"write-default"`, `"user-name"`, "linecast:publishers")
	}
	user.get(subscriptionPath(1) + "?fields=ietf-distributed-notif:" + publisherID).wantJSON(
		`{"ietf-subscribed-notifications:subscription": [{"id": 1}]}`)
	user.get(subscriptionPath(1) + "/ietf-distributed-notif:" + publisherID + "=1").want(http.StatusNotFound)
	user.get(interfacesPath + "/interface=xe-1%2F0%2F0/oper-status").want(http.StatusNotFound)
	user.get(nacmPath + "/write-default").want(http.StatusNotFound)
	wantLacks(t, user.stream(user.establish("/nacm/groups").URI).next(update).text, "user-name")
	wantLacks(t, user.stream(user.establish("/nacm/groups/group[user-name='admin']").URI).next(update).text, "admin")

	tag := user.get(nacmPath).header.Get("ETag")
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"write-default": "deny"}}`).want(http.StatusNoContent)
	wantEqual(t, "the ETag after a hidden change", user.get(nacmPath).header.Get("ETag"), tag)
}

func TestNoRefusalShowsWhatIsHidden(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	stranger := n.as("sam")
	var answers []string
	for _, name := range []string{"admin", "none"} {
		path := groupsPath + "/group=" + name
		for _, refusal := range []reply{
			stranger.delete(path), stranger.post(groupsPath, group(name, "")),
			stranger.put(path, group(name, `"admin"`)),
			stranger.patch(path, group(name, `"admin"`)), stranger.with("If-Match", "*").delete(path),
		} {
			answers = append(answers, refusal.want(http.StatusForbidden).body)
		}
	}
	for _, answer := range answers {
		wantEqual(t, "an answer", answer, answers[0])
	}
	n.get(nacmPath).want(http.StatusOK, `"denied-data-writes": 10`)
	wantLacks(t, stranger.rpc("kill-subscription", `"id": 1`).want(http.StatusForbidden, "ietf-restconf:errors").body,
		"output")
}

func TestAnInstanceInUseNamesItsSubscriptionToWhoMayReadIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCollector(collectorOptions{})
	n.configure(4711, allInterfaces)
	n.patch(nacmPath,
		rulesFor("g",
			`{"name": "1", "path": "/subscriptions/subscription", "action": "deny"}, {"name": "2", `+
				`"action": "permit"}`)).want(http.StatusNoContent)
	const instance = subscriptionsPath +
		"/ietf-subscribed-notif-receivers:receiver-instances/receiver-instance=collector"
	wantContains(t, n.delete(instance).want(http.StatusConflict, "instance-required").firstError().Message,
		"subscription 4711")
	wantLacks(t, n.as("gail", "--group", "g").delete(instance).want(http.StatusConflict, "instance-required").body,
		"4711")
	n.get(instance).want(http.StatusOK)
}

func TestWritesAreCheckedOnWhatChanges(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.patch(nacmPath, rulesFor("g", `{"name": "1", "path": "/nacm/groups/group[name=$USER]", "action": "permit"},
		{"name": "2", "access-operations": "read", "action": "permit"}`)).want(http.StatusNoContent)
	user := n.as("gail", "--group", "g")
	groups := func(admins, own string) string {
		return `{"ietf-netconf-acm:groups": {"group": [{"name": "admin", "user-name": [` + admins +
			`]}, {"name": "gail", "user-name": [` + own + `]}]}}`
	}
	user.put(groupsPath, groups(`"admin"`, `"x"`)).want(http.StatusNoContent)
	user.put(groupsPath, groups(`"admin", "gail"`, `"x"`)).
		want(http.StatusForbidden, "may not create", "group[name='admin']")
	user.yangPatch(nacmPath,
		`{"edit-id": "1", "operation": "move", "target": "/rule-list=g", "where": "first"}`).
		want(http.StatusForbidden, "reorder")
}

func TestANotificationRuleStopsUpdatesButNoStateChange(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	user := n.as("gail", "--group", "g")
	sub := user.establish(allInterfaces)
	stream := user.stream(sub.URI)
	stream.next(update)
	n.patch(nacmPath, rulesFor("g", `{"name": "quiet", "notification-name": "*", "action": "deny"}`)).
		want(http.StatusNoContent)
	user.rpc("modify-subscription", sub.idMember()+","+terms(allInterfaces, 5)).want(http.StatusNoContent)
	stream.next(modified)
	eventually(t, "denials are counted", func() bool {
		return decode[uint32](n.get(nacmPath+"/denied-notifications")) > 10
	})
	wantEqual(t, "what came after the change", len(stream.all()), stream.read)
	n.delete(nacmPath + "/rule-list=g").want(http.StatusNoContent)
	stream.next(update)
}
