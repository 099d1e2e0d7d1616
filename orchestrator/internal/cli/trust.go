package cli

import (
	"bufio"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/topologies"
)

// trustFlags keep a file from running commands that its user did not expect.
type trustFlags struct {
	noCommands bool
	// told has the commands that the user has been shown.
	told map[topologies.ShellCommand]bool
}

func (t *trustFlags) register(command *cobra.Command) {
	command.Flags().BoolVar(&t.noCommands, "no-commands", false, "exit 2 if the scenario would run any command or image")
}

// vet lists the commands of a file that could be taken for data, such as a .json, and on a terminal asks first.
func (t *trustFlags) vet(command *cobra.Command, source string, scenario *topologies.Scenario) error {
	const mostShown = 20
	all := scenario.Commands()
	if t.noCommands && len(all) > 0 {
		return all[0].Place.Errorf("this would run %q, which --no-commands forbids", all[0].Text)
	}
	all = slices.DeleteFunc(all, func(c topologies.ShellCommand) bool { return c.Place.File != source || t.told[c] })
	if filepath.Ext(strings.TrimSuffix(strings.ToLower(source), ".gz")) != ".json" || len(all) == 0 {
		return nil
	}
	if t.told == nil {
		t.told = map[topologies.ShellCommand]bool{}
	}
	command.PrintErrf("%s is a scenario, and runs these with your rights to this host's files:\n", plain.Escape(source))
	for i, c := range all {
		if t.told[c] = true; i < mostShown {
			command.PrintErrln("  " + plain.Escape(c.Text))
		}
	}
	if len(all) > mostShown {
		command.PrintErrf("  and %d more\n", len(all)-mostShown)
	}
	if !term.IsTerminal(int(os.Stdin.Fd())) || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	command.PrintErr("Run them? [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-command.Context().Done():
		return command.Context().Err()
	case word := <-answer:
		if word == "y" || word == "yes" {
			return nil
		}
	}
	return topologies.Place{File: source}.Errorf("nothing was run; a file that ends in .yaml runs without the question")
}
