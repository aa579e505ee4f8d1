// Package cli has the subcommands, a file for each family: flags in, a call, output.
//
// To add one, declare a command.Command in its file and list it in commands. Its variables, its keys of --config, its
// help and its completion follow from the flags that it defines.
package cli

import (
	"github.com/linecast/linecast/internal/cli/agent"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/operate"
)

// commands are in the order of the help.
var commands = []command.Command{
	demoCommand,
	hostCommand,
	parentCommand,
	agent.Command,
	receiveCommand,
	operate.Status,
	operate.Get,
	subscribeCommand,
	operate.SubscriptionAdd,
	operate.SubscriptionList,
	operate.SubscriptionShow,
	operate.SubscriptionRemove,
	operate.ReceiverAdd,
	operate.ReceiverList,
	operate.ReceiverTest,
	operate.ReceiverReset,
	operate.ReceiverRemove,
	operate.Envelope,
	credentialsIssueCommand,
	credentialsRevokeCommand,
	credentialsListCommand,
	modulesCheckCommand,
	backupCommand,
	tokenCommand,
	tokenRevokeCommand,
	keyRotateCommand,
	keyRetireCommand,
	keyListCommand,
	userAddCommand,
	userPasswdCommand,
	userRemoveCommand,
	userListCommand,
	sshKeyAddCommand,
	sshKeyRemoveCommand,
	sshKeyListCommand,
	completionCommand,
	versionCommand,
}

// Run runs the command that args name, and returns the exit status. release is empty unless the build is one.
func Run(release string, args []string) int {
	program := command.Program{Version: command.VersionOf(release), Commands: commands}
	return program.Run(args)
}
