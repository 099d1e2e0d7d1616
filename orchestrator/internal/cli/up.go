package cli

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
)

type upFlags struct {
	runFlags
	name   string
	detach bool
}

func upCommand() *cobra.Command {
	var flags upFlags
	command := &cobra.Command{
		Use:   "up SOURCE",
		Short: "Keep a lab running, for exec, link and status",
		Long: `Keep a lab running, for exec, link and status.

The scenario plays as under 'meshbed run'. After its duration nodes stand still
and flows have ended, and the daemons go on until 'meshbed down' or Ctrl-C.
Either writes the result folder.`,
		Example: `  meshbed up line:5 --detach
  meshbed wait
  meshbed exec n1 -- ping -c 3 n5
  meshbed link n2 n3 --down
  meshbed down`,
		RunE: func(command *cobra.Command, args []string) error { return flags.up(command, args[0]) },
	}
	takesSource(command)
	flags.source.register(command)
	flags.trust.register(command)
	registerHostFlags(command, &flags.options)
	flags.format.register(command)
	command.Flags().BoolVar(&flags.options.Pcap, "pcap", false, "write a capture of every radio to the result folder")
	command.Flags().StringVar(&flags.name, "name", "", "name the `LAB` (default the scenario's name)")
	command.Flags().BoolVarP(&flags.detach, "detach", "d", false, "return when the lab is up, and leave it running")
	return command
}

func (f *upFlags) up(command *cobra.Command, source string) error {
	leave := registry.Detached()
	scenario, err := f.source.load(source)
	if err == nil && leave == nil {
		err = f.trust.vet(command, source, scenario)
	}
	if err != nil {
		return err
	}
	if f.detach && leave == nil {
		code, err := registry.Detach(command.Context())
		return cmp.Or(err, exitWith(code))
	}
	f.options.Note = func(note string) { command.PrintErrln(note) }
	trial, err := runner.Prepare(scenario, f.options)
	if err != nil {
		return err
	}
	f.name = cmp.Or(f.name, registry.NameFor(trial.Plan.Name))
	claim, err := registry.NewClaim(f.name)
	if err != nil {
		return err
	}
	for _, note := range trial.Plan.Notes {
		command.PrintErrln("note:", plain.Escape(note))
	}
	ctx, interrupt := context.WithCancel(command.Context())
	defer interrupt()
	lab, err := trial.Start(ctx)
	if err != nil {
		claim.Release(nil, err)
		return err
	}
	go claim.Serve(lab.Listener)
	unheard := f.announce(command, lab, leave)
	if unheard != nil {
		interrupt()
	}
	res, err := lab.Wait()
	claim.Release(res, err)
	if err = cmp.Or(err, unheard); res == nil || unheard != nil {
		return err
	}
	code := stoppedCode(res)
	if ctx.Err() != nil {
		code = runner.ExitInterrupted
	}
	return cmp.Or(err, f.tell(command, source, res), exitWith(code))
}

// announce says that the lab is up. A detached one then leaves the caller's terminal.
func (f *upFlags) announce(command *cobra.Command, lab *runner.Session, leave func(log string) error) error {
	status, err := lab.Status(command.Context())
	if err != nil {
		return err
	}
	out, stop := command.OutOrStdout(), "meshbed down"
	if f.format.isJSON() {
		out = command.ErrOrStderr()
	}
	if leave == nil {
		stop += ", or Ctrl-C here"
	}
	page := plain.NewPage(out)
	page.Heading("Lab " + f.name + " is up: " + plain.Count(len(status.Nodes), "node") + ", " + plain.Count(len(status.Links), "link") + " on " + status.Medium)
	page.Table([][]string{
		{"see its nodes, links and routes", "meshbed status"},
		{"wait until all routes are there", "meshbed wait"},
		{"open a shell in a node", "meshbed exec " + status.Nodes[status.Names[0]].Hostname},
		{"stop it and write the result", stop},
	})
	if names, _ := registry.Running(); len(names) > 1 {
		page.Line("You have other labs, so add --name " + f.name + " to each command.")
	}
	if page.Err() != nil || leave == nil {
		return page.Err()
	}
	if f.format.isJSON() {
		if err := printStatusJSON(command, f.name, status); err != nil {
			return err
		}
	}
	return leave(filepath.Join(status.Dir, runner.LabLog))
}
