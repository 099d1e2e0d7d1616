name: Run a meshbed scenario
description: Builds meshbed, runs one scenario, and keeps its result folder as an artifact.

inputs:
  source:
    description: A scenario file, a topology or trace file, a built-in name or a generator.
    required: true
  backend:
    description: netns, docker or virtual.
    default: netns
  set:
    description: Scenario keys to override, one KEY=VALUE on each line.
    default: ""
  out:
    description: The result folder, which also gets junit.xml.
    default: meshbed-result
  artifact:
    description: The name of the artifact. In a matrix, the default gets the index of the job. Leave it empty to upload nothing.
    default: meshbed-result

outputs:
  verdict:
    description: pass, fail, invalid or interrupted. It is empty if the run could not start.
    value: ${{ steps.run.outputs.verdict }}

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v6
      with:
        go-version-file: ${{ github.action_path }}/../../../go.mod
        cache: false

    - name: Build meshbed
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH/../../.."
        CGO_ENABLED=0 go build -buildvcs=false -ldflags '-s -w' -o "$RUNNER_TEMP/meshbed/" ./orchestrator/cmd/meshbed ./daemon/cmd/holsrd
        echo "$RUNNER_TEMP/meshbed" >>"$GITHUB_PATH"

    - name: Run the scenario
      id: run
      shell: bash
      env:
        SOURCE: ${{ inputs.source }}
        BACKEND: ${{ inputs.backend }}
        SET: ${{ inputs.set }}
        OUT: ${{ inputs.out }}
        ARTIFACT: ${{ inputs.artifact }}
      run: |
        command=("$RUNNER_TEMP/meshbed/meshbed" run --backend "$BACKEND" --out "$OUT" --junit "$OUT/junit.xml")
        while IFS= read -r override; do
          [ -z "$override" ] || command+=(--set "$override")
        done <<<"$SET"
        # Ubuntu 24.04 keeps user namespaces from ordinary users.
        if [ "$BACKEND" != virtual ] && [ "$(id -u)" != 0 ]; then
          command=(sudo --preserve-env=GITHUB_ACTIONS,GITHUB_STEP_SUMMARY,GITHUB_WORKSPACE env "PATH=$PATH" "${command[@]}")
        fi
        status=0
        "${command[@]}" -- "$SOURCE" || status=$?
        case $status in
          0) verdict=pass ;;
          1) verdict=fail ;;
          4) verdict=invalid ;;
          130) verdict=interrupted ;;
          *) verdict= ;;
        esac
        echo "verdict=$verdict" >>"$GITHUB_OUTPUT"
        # GitHub refuses these characters in the name of an artifact.
        echo "artifact=$(printf %s "$ARTIFACT" | tr '":<>|*?\\/\r\n' '[-*]')" >>"$GITHUB_OUTPUT"
        exit $status

    - uses: actions/upload-artifact@v6
      if: ${{ !cancelled() && inputs.artifact != '' && steps.run.outputs.verdict != '' }}
      with:
        name: ${{ steps.run.outputs.artifact }}${{ inputs.artifact == 'meshbed-result' && strategy.job-total > 1 && format('-{0}', strategy.job-index) || '' }}
        path: ${{ inputs.out }}
