package operate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/state"
)

// ReceiverList is "linecast receiver list".
var ReceiverList = command.Command{
	Name:    "receiver list",
	Summary: "list the receivers, with the subscriptions that go to each",
	Example: "--dir node",
	Define:  defineReceiverList,
}

func defineReceiverList(f *command.Flags) command.Action {
	as := defineFormat(f)

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		setup, err := state.ReadSetup(ctx, c)
		if err != nil {
			return err
		}

		if len(setup.Receivers) == 0 {
			note(`There is no receiver; "linecast receiver add" makes one.`)
		}
		return show(*as, setup.Receivers, func(s *screen) { s.table(receiverTable(setup.Receivers)) })
	})
}

func receiverTable(receivers []state.Receiver) table {
	t := newTable("RECEIVER", "URL", "TRUST", "LOGIN", "STATE", "SUBSCRIPTIONS")
	for _, r := range receivers {
		t.add(r.Name, r.URL, strings.Join(r.Trust, ", "), strings.Join(r.Login, ", "), r.State,
			firstOf(r.Subscriptions, 5))
	}
	return t
}

// ReceiverTest is "linecast receiver test".
var ReceiverTest = command.Command{
	Name:     "receiver test",
	Operands: "NAME",
	Summary:  "have each publisher try a receiver; exit with 1 and the cause if one fails",
	Example:  "collector --dir node",
	Define:   defineReceiverTest,
}

func defineReceiverTest(f *command.Flags) command.Action {
	as := defineFormat(f)

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		receiver, err := receiverCalled(ctx, c, f.Operand(0))
		if err != nil {
			return err
		}
		trials, err := state.TestReceiver(ctx, c, receiver.Name)
		if err != nil {
			return err
		}
		publishers, err := state.ReadPublishers(ctx, c)
		if err != nil {
			return err
		}

		err = show(*as, trials, func(s *screen) { s.table(trialTable(trials, publishers)) })
		return errors.Join(err, failureIn(trials))
	})
}

func receiverCalled(ctx context.Context, c *client.Client, name string) (state.Receiver, error) {
	setup, err := state.ReadSetup(ctx, c)
	if err != nil {
		return state.Receiver{}, err
	}
	return setup.Receiver(name)
}

func trialTable(trials []state.Trial, publishers state.Publishers) table {
	t := newTable("PUBLISHER", "SOURCE", "OUTCOME", "CAUSE")
	for _, trial := range trials {
		if id := trial.Publisher; id != nil {
			t.add(fmt.Sprint(*id), publishers.Find(*id).Label(), trial.Outcome, trial.Cause)
		} else {
			t.add("hidden", "", trial.Outcome, trial.Cause)
		}
	}
	return t
}

// failureIn gives the first cause, and who shares it.
func failureIn(trials []state.Trial) error {
	i := slices.IndexFunc(trials, func(t state.Trial) bool { return t.Outcome == "failed" })
	if i < 0 {
		return nil
	}
	cause := trials[i].Cause

	var ids []uint32
	for _, trial := range trials {
		if trial.Cause == cause && trial.Publisher != nil {
			ids = append(ids, *trial.Publisher)
		}
	}

	who := "a publisher"
	if len(ids) == 1 {
		who = fmt.Sprint("publisher ", ids[0])
	} else if len(ids) > 1 {
		who = "publishers " + firstOf(ids, 5)
	}
	return fmt.Errorf("the test failed for %s: %s", who, cause)
}

// ReceiverRemove is "linecast receiver remove".
var ReceiverRemove = command.Command{
	Name:     "receiver remove",
	Operands: "NAME",
	Summary:  "remove a receiver that no subscription goes to",
	Example:  "collector --dir node",
	Define:   defineReceiverRemove,
}

func defineReceiverRemove(f *command.Flags) command.Action {
	return withParent(f, func(ctx context.Context, c *client.Client) error {
		r, err := receiverCalled(ctx, c, f.Operand(0))
		if err != nil {
			return err
		}
		if len(r.Subscriptions) > 0 {
			return fmt.Errorf(`%q is in use; first end subscription %s with "linecast subscription remove"`,
				r.Name, firstOf(r.Subscriptions, 10))
		}

		if _, err := c.Do(ctx, http.MethodDelete, client.Instance(r.Name), nil); err != nil {
			return err
		}
		note("Removed receiver %s.", r.Name)

		if r.Bag == r.Name {
			removeBag(ctx, c, r.Bag)
		}
		return nil
	})
}

// addedCA matches the names that "receiver add" gives to the certificates in its bag.
var addedCA = regexp.MustCompile(`^ca(-\d+)?$`)

// removeBag leaves a bag that somebody else has filled, or that another receiver uses.
func removeBag(ctx context.Context, c *client.Client, name string) {
	type certificate struct {
		Name string `json:"name"`
	}
	path := bagPath(name)

	reading, err := c.Get(ctx, path+"/certificate")
	if err != nil {
		return
	}
	certificates, err := client.Unwrap[[]certificate](reading.JSON)
	foreign := func(each certificate) bool { return !addedCA.MatchString(each.Name) }
	if err != nil || slices.ContainsFunc(certificates, foreign) {
		return
	}

	if _, err := c.Do(ctx, http.MethodDelete, path, nil); err != nil {
		note("Its CA stays in the truststore: %v", err)
	}
}

func bagPath(name string) string {
	return truststorePath + "/certificate-bags/certificate-bag=" + client.Escape(name)
}

func exists(ctx context.Context, c *client.Client, path string) bool {
	_, err := c.Do(ctx, http.MethodGet, path, nil)
	return err == nil
}
