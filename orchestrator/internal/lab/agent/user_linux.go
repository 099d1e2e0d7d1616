package agent

import (
	"fmt"
	"os/user"
	"strconv"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// becomeUser makes a command run as an image's USER: a name or number, and
// perhaps a group after a colon. As in Docker, a number need not be in /etc/passwd.
func becomeUser(command *process.Command, spec string) error {
	name, group, hasGroup := strings.Cut(spec, ":")
	account, err := user.Lookup(name)
	if isNumber(name) {
		if account, err = user.LookupId(name); err != nil {
			account, err = &user.User{Uid: name, Gid: "0", HomeDir: "/"}, nil
		}
	}
	if err != nil {
		return fmt.Errorf("the image's USER is %s, and its /etc/passwd has no such user", name)
	}
	var others []string
	switch {
	case !hasGroup:
		group = account.Gid
		others, _ = account.GroupIds() // an image need not have /etc/group
	case !isNumber(group):
		found, err := user.LookupGroup(group)
		if err != nil {
			return fmt.Errorf("the image's USER is %s, and its /etc/group has no such group", spec)
		}
		group = found.Gid
	}
	command.User = &process.User{ID: number(account.Uid), Group: number(group)}
	for _, other := range others {
		command.User.Others = append(command.User.Others, number(other))
	}
	command.Env = append([]string{"HOME=" + account.HomeDir}, command.Env...)
	return nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseUint(text, 10, 32)
	return err == nil
}

func number(text string) uint32 {
	n, _ := strconv.ParseUint(text, 10, 32)
	return uint32(n)
}
