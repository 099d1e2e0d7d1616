// Package guest runs a shell script under a kernel that has netem, in QEMU. The
// guest has no network device and no disk, and needs neither root nor KVM.
// Fetching the kernel is left to .ci/guest-kernel.
package guest

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// Emulator is the program that runs a guest.
const Emulator = "qemu-system-x86_64"

//go:embed init.sh
var initScript []byte

// Run boots the kernel in the folder system, and runs job.sh in a copy of the
// folder work. What that writes to out/ is brought back to work.
//
// The guest's clock counts instructions, a nanosecond each, and skips idle
// time. So what it measures does not depend on the speed or load of the host.
func Run(ctx context.Context, system, work string) error {
	scratch, err := os.MkdirTemp("", "meshbed-guest")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := os.WriteFile(filepath.Join(scratch, "init"), initScript, 0o700); err != nil {
		return err
	}
	host := exec.CommandContext(ctx, "sh", "-ec", `
		ln -s "$1/busybox" "$1/modules" .
		ln -s "$2" work
		./busybox find -L init busybox modules work | ./busybox cpio -o -L -H newc >initramfs
		shift 2
		exec "$@"`, "sh", system, work,
		Emulator, "-nodefaults", "-display", "none", "-nic", "none", "-no-reboot", "-m", "768",
		"-icount", "shift=0,sleep=off", "-serial", "stdio", "-serial", "file:out.tar.gz",
		"-kernel", filepath.Join(system, "vmlinuz"), "-initrd", "initramfs",
		"-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests")
	host.Dir = scratch
	console, err := host.CombinedOutput()
	if err != nil || !bytes.Contains(console, []byte("job ended with 0")) {
		return fmt.Errorf("the guest failed (%v):\n%s", host.ProcessState, console)
	}
	if output, err := exec.CommandContext(ctx, "tar", "-xzf", filepath.Join(scratch, "out.tar.gz"), "-C", work).CombinedOutput(); err != nil {
		return fmt.Errorf("unpack the guest's results: %w\n%s", err, output)
	}
	return nil
}
