package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// Node is the largest node of a partition, with its time limit. What is not known is zero.
type Node struct {
	CPUs, Megabytes int
	Limit           time.Duration
}

// Available fails if jobs cannot be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on PATH; run this on a login node of a Slurm cluster, or give --dry-run to see the script")
	}
	return nil
}

// LargestNode asks sinfo about the partition that the options name, so that the defaults fit it.
func LargestNode(ctx context.Context, o Options) Node {
	args := []string{"--noheader", "--exact", "--format=%P %c %m %l"}
	partition := cmp.Or(o.partition, os.Getenv("SBATCH_PARTITION"))
	if partition != "" {
		args = append(args, "--partition="+partition)
	}
	return largest(ask(ctx, "sinfo", args...), partition != "")
}

// largest reads sinfo's lines: all of them, or those of the default partition, which has a star.
func largest(lines string, all bool) (best Node) {
	for line := range strings.Lines(lines) {
		fields := strings.Fields(line)
		if len(fields) != 4 || !all && !strings.HasSuffix(fields[0], "*") {
			continue
		}
		// What cannot be read stays unknown.
		var node Node
		node.CPUs, _ = strconv.Atoi(fields[1])
		node.Megabytes, _ = strconv.Atoi(fields[2])
		node.Limit, _ = parseTime(fields[3])
		if node.CPUs > best.CPUs {
			best = node
		}
	}
	return best
}

// Queued counts the user's jobs of a name that are waiting or running.
func Queued(ctx context.Context, name string) int {
	return len(strings.Fields(ask(ctx, "squeue", "--noheader", "--array", "--format=%i", "--states=PENDING,RUNNING,CONFIGURING",
		"--user="+strconv.Itoa(os.Getuid()), "--name="+name)))
}

// ask runs a command whose answer only refines a default, and gives "" if it fails.
func ask(ctx context.Context, program string, args ...string) string {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	out, err := run(ctx, "", program, args...)
	if err != nil {
		return ""
	}
	return out
}

// Submit hands a script to sbatch with the user's options, and gives what it printed.
func (p Pilots) Submit(ctx context.Context, script string) (string, error) {
	return run(ctx, script, "sbatch", p.options.Args...)
}

// Requeue sends the job that this process runs in back to the queue.
func Requeue(ctx context.Context) error {
	// In an array, the plain id of one job is also that of the whole array.
	job := os.Getenv("SLURM_JOB_ID")
	if index := os.Getenv("SLURM_ARRAY_TASK_ID"); index != "" {
		job = os.Getenv("SLURM_ARRAY_JOB_ID") + "_" + index
	}
	if job == "" {
		return errors.New("this is no job of Slurm's")
	}
	_, err := run(ctx, "", "scontrol", "requeue", job)
	return err
}

func run(ctx context.Context, input, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return strings.TrimSpace(string(out)), nil
}
