package e2e

import (
	"crypto/sha256"
	"database/sql"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/store"
)

const (
	livePassword = "a password in use"
	pastPassword = "a password of the past"
	runningOnly  = dataPath + "?content=config"
)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// databaseBytes returns the database with its WAL, and any part of a copy of it.
func databaseBytes(t *testing.T, dir string) (all string) {
	t.Helper()
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*linecast.db*"))) {
		if !strings.HasSuffix(path, ".bak") {
			all += testenv.Read(t, path)
		}
	}
	return all
}

func wantNoneInDatabase(t *testing.T, dir string, secrets ...string) {
	t.Helper()
	stored := databaseBytes(t, dir)
	for _, text := range secrets {
		wantEqual(t, "the copies of "+text, strings.Count(stored, text), 0)
	}
}

func digestsOf(dir string) map[string][sha256.Size]byte {
	digests := map[string][sha256.Size]byte{}
	for _, entry := range must(os.ReadDir(dir)) {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name())) // A socket has none.
		digests[entry.Name()] = sha256.Sum256(content)
	}
	return digests
}

// wantRefusedStart also checks that the directory stays as it is.
func (n *node) wantRefusedStart(args []string, parts ...string) {
	n.t.Helper()
	before := digestsOf(n.dir)
	start(n.t, linecast(append([]string{"parent", "--dir", n.dir, "--listen", "127.0.0.1:0"}, args...)...)).
		wantFailure(parts...)
	wantEqual(n.t, "the directory", digestsOf(n.dir), before)
}

// storeSecrets returns the private key as RESTCONF has it.
func (n *node) storeSecrets() string {
	key := newClientKey("node", nil)
	n.patch(keystorePath, key.keystore()).want(http.StatusNoContent)
	n.useStation(newStation(n.t), basic("node", `"`+livePassword+`"`))
	return inBase64(key.key)
}

func TestSecretsAreStoredEncryptedAndNeedTheirKey(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	privateKey := n.storeSecrets()
	config := n.get(runningOnly).want(http.StatusOK, livePassword, privateKey).body
	keyFile := n.file("secret.key")
	wantEqual(t, "the key's mode", must(os.Stat(keyFile)).Mode().Perm(), 0o600)
	key := testenv.Read(t, keyFile)
	wantLacks(t, n.command("backup", filepath.Join(t.TempDir(), "backup")), "--secret-key-file")

	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		n.parent.stop(signal)
		wantNoneInDatabase(t, n.dir, livePassword, privateKey, strings.TrimSpace(key))

		noError(t, os.Remove(keyFile))
		n.wantRefusedStart(nil, "has encrypted secrets", "secret.key: no such file", "--secret-key-file")
		for content, cause := range map[string]string{string(secret.NewKey()): "is not their key", "": "is not a key"} {
			noError(t, os.WriteFile(keyFile, []byte(content), 0o600))
			n.wantRefusedStart(nil, cause)
		}

		noError(t, os.WriteFile(keyFile, []byte(key), 0o600))
		n.wantRefusedStart([]string{"--secret-key-file", n.file("none")}, "--secret-key-file", "none: no such file")
		n.startParent()
		wantEqual(t, "the configuration", n.get(runningOnly).body, config)
	}
}

func TestAKeyThatIsKeptElsewhereStaysOutOfABackup(t *testing.T) {
	t.Parallel()
	keyFile := filepath.Join(t.TempDir(), "key")
	start(t, linecast("parent", "--dir", tempDir(t), "--secret-key-file", keyFile)).wantFailure("no such file")
	noError(t, os.WriteFile(keyFile, []byte("\ufeff"+secret.NewKey()+"\r\n"), 0o400))
	n := newNode(t, 0, "--secret-key-file", keyFile)
	privateKey := n.storeSecrets()

	backup := filepath.Join(tempDir(t), "backup")
	wantContains(t, n.command("backup", backup), "also needs its --secret-key-file")
	n.parent.stop(syscall.SIGTERM)
	noError(t, os.RemoveAll(n.dir))
	noError(t, os.Rename(backup, n.dir))
	wantNoneInDatabase(t, n.dir, livePassword, privateKey)

	start(t, linecast("parent", "--dir", n.dir)).wantFailure("secret.key: no such file")
	n.startParent()
	n.get(runningOnly).want(http.StatusOK, livePassword, privateKey)
}

// releasedWithSecrets returns the first release's directory as a kill leaves it,
// with secrets in rows, in free pages and in the WAL.
func releasedWithSecrets(t *testing.T, key clientKey) string {
	running := copyFixture(t, "1")
	db := must(sql.Open("sqlite3", filepath.Join(running, "linecast.db")+"?_journal_mode=WAL"))
	defer db.Close()

	const (
		subscriptions = "ietf-subscribed-notifications:subscriptions"
		replace       = "REPLACE INTO config VALUES (?, ?)"
		restore       = `REPLACE INTO config VALUES (?1, replace(?2, '"path"', ?3 || '"path"'))`
	)
	var document string
	noError(t, db.QueryRow("SELECT document FROM config WHERE node = ?", subscriptions).Scan(&document))
	past := basic("node", `"`+strings.Repeat(pastPassword, 2000)+`"`)
	must(db.Exec(restore, subscriptions, document, past.http))
	must(db.Exec("PRAGMA wal_checkpoint"))
	must(db.Exec(restore, subscriptions, document, basic("node", `"`+livePassword+`"`).http))
	must(db.Exec(replace, "ietf-keystore:keystore", key.keystore()))

	killed := copyFixture(t, "1")
	for _, name := range []string{"linecast.db", "linecast.db-wal"} {
		content := testenv.Read(t, filepath.Join(running, name))
		noError(t, os.WriteFile(filepath.Join(killed, name), []byte(content), 0o600))
	}
	wantEqual(t, "a past password is in the file", strings.Contains(databaseBytes(t, killed), pastPassword), true)
	return killed
}

func TestAMigrationLeavesNoSecretInClearWhereverItWasCutShort(t *testing.T) {
	t.Parallel()
	migrate := func(t *testing.T, dir string) *store.Store {
		database := must(store.Open(t.Context(), filepath.Join(dir, "linecast.db")))
		t.Cleanup(func() { noError(t, database.Close()) })
		return database
	}

	for name, begin := range map[string]func(t *testing.T, dir string){
		"not begun": func(*testing.T, string) {},
		"in the copy": func(t *testing.T, dir string) {
			noError(t, os.WriteFile(filepath.Join(dir, ".linecast.db.v1.bak.partial-1"), []byte(livePassword), 0o600))
		},
		"before encrypting": func(t *testing.T, dir string) { noError(t, migrate(t, dir).Close()) },
		"before scrubbing": func(t *testing.T, dir string) {
			key := secret.NewKey()
			noError(t, os.WriteFile(filepath.Join(dir, "secret.key"), []byte(key), 0o600))
			box := secret.NewBox(key)
			database := migrate(t, dir)
			noError(t, database.Encrypt(t.Context(), box.Seal("proof of the key", nil), box.SealMembers))
			noError(t, database.Close())
		},
	} {
		t.Run(name, func(t *testing.T) {
			key := newClientKey("node", nil)
			dir := releasedWithSecrets(t, key)
			begin(t, dir)

			n := newNetns(t).isolatedNode(dir)
			n.get(runningOnly).want(http.StatusOK, livePassword, inBase64(key.key))
			wantNoneInDatabase(t, dir, livePassword, pastPassword, inBase64(key.key))
			wantContains(t, n.parent.stderr.String(), "in clear", "linecast.db.v1.bak")
			copied := testenv.Read(t, n.file("linecast.db.v1.bak"))
			wantEqual(t, "the copy has the password", strings.Contains(copied, livePassword), true)
		})
	}
}
