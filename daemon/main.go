package daemon

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/meshbed/meshbed/daemon/internal/pages"
)

const usage = `holsrd is an OLSR routing daemon (RFC 3626) with HOLSR, MORHE, OLSR trees,
iOLSR and Fast-OLSR.

Usage:
  holsrd [-6] INTERFACE...        run on these interfaces, with the defaults
  holsrd --config FILE            run as the YAML file says; SIGHUP reads it again
  holsrd --config FILE --check    check the file and exit
  holsrd status [--json] [-6] [--socket PATH]
                                  show what the running daemon knows
  holsrd --version

  -6    IPv6 in place of IPv4; in a file, write ip: 6
`

// Exit codes.
const (
	exitFailure  = 1
	exitBadInput = 2
)

// Main is holsrd's whole command line: args are those after the program's name,
// and the result is its exit code. It takes over the process's signals and
// tunes the Go runtime, so call nothing else in that process.
func Main(args []string) int { return MainVersion("", args) }

// MainVersion is Main with the version to print. "" means the module's.
func MainVersion(version string, args []string) int {
	code, err := command(version, args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Print(usage)
		return 0
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "holsrd:", err)
		return code
	}
	return 0
}

// command returns the exit code that goes with its error.
func command(version string, args []string) (int, error) {
	if len(args) > 0 && args[0] == "status" {
		return statusCommand(args[1:])
	}
	flags := flag.NewFlagSet("holsrd", flag.ContinueOnError)
	path := flags.String("config", "", "")
	ipv6 := flags.Bool("6", false, "")
	check := flags.Bool("check", false, "")
	showVersion := flags.Bool("version", false, "")
	names, err := parseFlags(flags, args)
	if err != nil {
		return exitBadInput, err
	}
	if *showVersion {
		if info, ok := debug.ReadBuildInfo(); ok {
			version = cmp.Or(version, info.Main.Version)
		}
		_, err := fmt.Println("holsrd", cmp.Or(version, "(devel)"))
		return exitFailure, err
	}
	c, err := commandConfig(*path, names, *ipv6)
	if err != nil || *check {
		return exitBadInput, err
	}
	if err = runDaemon(c, *path); errors.Is(err, errNotLinux) {
		err = fmt.Errorf("%w; to try the protocol here, use meshbed run --backend virtual", err)
	}
	return exitFailure, err
}

// parseFlags lets flags follow the other arguments, which it returns.
func parseFlags(flags *flag.FlagSet, args []string) (others []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); err != nil {
			return nil, fmt.Errorf("%w; see holsrd --help", err)
		}
		if flags.NArg() == 0 {
			return others, nil
		}
		others, args = append(others, flags.Arg(0)), flags.Args()[1:]
	}
}

func commandConfig(path string, names []string, ipv6 bool) (Config, error) {
	switch {
	case path != "" && (len(names) > 0 || ipv6):
		return Config{}, errors.New("with --config, give the interfaces and ip: 6 in the file")
	case path != "":
		return ReadConfig(path)
	case len(names) == 0:
		return Config{}, errors.New("name an interface, as in holsrd wlan0, or a file with --config; see holsrd --help")
	}
	c := Config{Options: DefaultOptions(), Host: HostOptions{IPv6: ipv6}}
	for _, name := range names {
		if strings.HasSuffix(name, ".yaml") || strings.HasSuffix(name, ".yml") {
			return Config{}, fmt.Errorf("%s looks like a file; write holsrd --config %[1]s", name)
		}
		c.Interfaces = append(c.Interfaces, Interface{Name: name})
	}
	return c, c.checkHost()
}

func runDaemon(c Config, path string) error {
	tuneRuntime()
	if os.Getenv("JOURNAL_STREAM") != "" { // the journal adds the time itself
		log.SetFlags(0)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)
	// Losing the reader of the log must not end the routing.
	signal.Ignore(syscall.SIGPIPE)
	reloads := make(chan Config, 1)
	go func() {
		defer cancel()
		for <-signals == syscall.SIGHUP {
			if path == "" {
				log.Print("not reloaded: there is no configuration file")
			} else if c, err := ReadConfig(path); err != nil {
				log.Print("not reloaded: ", err)
			} else {
				reloads <- c
			}
		}
	}()
	return serve(ctx, c, reloads)
}

// tuneRuntime fits the Go runtime to one small event loop, unless the
// environment says otherwise. A second processor would only spin. The collector's
// own tables take 0.5 MiB, so this GOGC lets the heap of a network of some
// hundred nodes do without it, yet starts it well before the default's 4 MiB.
func tuneRuntime() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(60)
	}
}

func statusCommand(args []string) (int, error) {
	flags := flag.NewFlagSet("holsrd status", flag.ContinueOnError)
	asJSON := flags.Bool("json", false, "")
	ipv6 := flags.Bool("6", false, "")
	socket := flags.String("socket", "", "")
	if others, err := parseFlags(flags, args); err != nil {
		return exitBadInput, err
	} else if len(others) > 0 {
		return exitBadInput, fmt.Errorf("status takes no argument, but got %q; see holsrd --help", others[0])
	}
	if *ipv6 {
		*socket = cmp.Or(*socket, defaultSocket6)
	}
	state, err := QueryStatus(context.Background(), *socket)
	if err != nil {
		return exitFailure, fmt.Errorf("%w; if it runs with a status_socket, name that with --socket", err)
	}
	if *asJSON {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		return exitFailure, encoder.Encode(state)
	}
	return exitFailure, pages.WriteTables(os.Stdout, state)
}
