package rights

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// An Editor has changed a setting on which another user's subscription depends, and may read less than its owner.
// The subscription then sends only what both may read.
type Editor struct {
	User User
	// Receiver is the one that the setting bears on, or empty for all.
	Receiver string
	Setting  string
}

// Editors are those of one subscription. A method that changes them returns new ones.
type Editors []Editor

// Of returns the users who limit what a receiver gets.
func (all Editors) Of(receiver string) []User {
	var users []User
	for _, e := range all {
		if e.Receiver == "" || e.Receiver == receiver {
			users = append(users, e.User)
		}
	}
	return users
}

// Without returns the editors less those of one setting, which has been overwritten.
func (all Editors) Without(receiver, setting string) Editors {
	return slices.DeleteFunc(slices.Clone(all), func(e Editor) bool {
		return e.Receiver == receiver && e.Setting == setting
	})
}

// With adds the author of a change to a setting, unless they may read all that the owner may.
func (all Editors) With(author *Rights, owner User, receiver, setting string) Editors {
	editor := Editor{User: author.Subscriber(), Receiver: receiver, Setting: setting}
	if author.ReadsAllOf(owner) || all.Has(editor) {
		return all
	}
	return append(slices.Clip(all), editor)
}

// Has reports whether an editor is among them.
func (all Editors) Has(editor Editor) bool { return slices.ContainsFunc(all, editor.equal) }

// Equal reports whether two lists are the same.
func (all Editors) Equal(other Editors) bool { return slices.EqualFunc(all, other, Editor.equal) }

func (e Editor) equal(other Editor) bool {
	sameUser := e.User.Name == other.User.Name && slices.Equal(e.User.Groups, other.User.Groups)
	return sameUser && e.Receiver == other.Receiver && e.Setting == other.Setting
}

// CheckAccept returns an error unless the user may lift the editors' limits on an owner's subscription.
func (r *Rights) CheckAccept(action data.Path, owner User) error {
	if r.ReadsAllOf(owner) {
		return nil
	}
	message := fmt.Sprintf("user %q may not read all that the subscription would then send", r.user.Name)
	return fault.New(fault.AccessDenied, action.String(), message)
}

// CheckRedirect returns an error unless the user may have the secret at a path sent to another place.
func (r *Rights) CheckRedirect(secret data.Path) error {
	if r.MayRead(secret) {
		return nil
	}
	const message = "this edit could send a receiver's password, which user %q may not read, to another server; " +
		"give that receiver instance a new password in the same edit, or none"
	return fault.New(fault.AccessDenied, r.mask.VisiblePart(secret).String(), fmt.Sprintf(message, r.user.Name))
}
