package supervisor

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestEachRefusalOfTheKernelNamesItsFix(t *testing.T) {
	for _, c := range []struct {
		err            unix.Errno
		privileged     bool
		setting, value string
		want           string
	}{
		{unix.EACCES, false, "kernel.apparmor_restrict_unprivileged_userns", "1", "Ubuntu since 24.04: run with sudo"},
		{unix.EPERM, false, "kernel.apparmor_restrict_unprivileged_userns", "1", "apparmor_restrict_unprivileged_userns=0"},
		{unix.EPERM, true, "kernel.apparmor_restrict_unprivileged_userns", "1", "SYS_ADMIN"},
		{unix.EPERM, false, "kernel.unprivileged_userns_clone", "0", "unprivileged_userns_clone=1"},
		{unix.ENOSPC, false, "user.max_user_namespaces", "0", "user.max_user_namespaces="},
		{unix.EPERM, false, "", "", "run with sudo"},
		{unix.EOPNOTSUPP, true, "", "", "modprobe veth"},
		{unix.EMFILE, true, "", "", "ulimit -Hn"},
	} {
		got := fix(fmt.Errorf("mount /: %w", c.err), c.privileged, func(name string) string { return map[string]string{c.setting: c.value}[name] })
		if !strings.Contains(got, c.want) {
			t.Errorf("%+v: the fix is %q", c, got)
		}
	}
}
