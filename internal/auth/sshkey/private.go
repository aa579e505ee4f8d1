package sshkey

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/files/datadir"
)

// Ensure returns the private key in a file of the directory, and first makes one if there is none.
// The public key is beside it, with .pub at the end of its name.
func Ensure(dir datadir.Dir, name string) (ssh.Signer, error) {
	text, err := dir.Read(name)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = generate(dir, name)
	}
	if err != nil {
		return nil, err
	}

	signer, err := ssh.ParsePrivateKey(text)
	if err != nil {
		return nil, fmt.Errorf("%s is not an SSH key without a passphrase; restore it, or remove it to get a new one",
			dir.Path(name))
	}

	public := ssh.MarshalAuthorizedKey(signer.PublicKey())
	if written, _ := dir.Read(name + ".pub"); string(written) == string(public) {
		return signer, nil
	}
	return signer, dir.Write(name+".pub", public, datadir.Public)
}

func generate(dir datadir.Dir, name string) ([]byte, error) {
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	block, err := ssh.MarshalPrivateKey(key, "")
	if err != nil {
		return nil, err
	}
	text := pem.EncodeToMemory(block)
	return text, dir.Write(name, text, datadir.Secret)
}
