"""A real SLURM cluster of one node, on loopback, with all its files in one temporary folder.

A SLURM client that has no ``SLURM_CONF`` looks for a controller on the network, and one on a login node would
submit to the real cluster. So every test finds clients that refuse to run, and only ``Cluster.environment``
has the real ones, together with this cluster's ``SLURM_CONF``.
"""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

CLIENTS = ("sacct", "salloc", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun")
REFUSAL = "tests reach SLURM only through the fixture `cluster`"
MAX_ARRAY_SIZE = 2

# Read before the refusing clients are put in front. Debian keeps daemons where only root's PATH looks.
_PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin"])
# These could name another cluster, or options that this one lacks.
_SETTINGS = ("SLURM", "SBATCH_", "SRUN_", "SQUEUE_", "SCANCEL_", "SCONTROL_", "SINFO_")


def missing_programs():
    needed = ("munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun")
    return [name for name in needed if not shutil.which(name, path=_PATH)]


def bar_clients(folder, patch):
    for name in CLIENTS:
        (folder / name).write_text(f"#!/bin/sh\necho '{REFUSAL}' >&2\nexit 1\n")
        (folder / name).chmod(0o755)
    patch.setenv("PATH", str(folder), prepend=os.pathsep)
    for name in [name for name in os.environ if name.startswith(_SETTINGS)]:
        patch.delenv(name)


def wait_until(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.1)
    return value


@dataclass(frozen=True)
class Cluster:
    folder: Path

    @property
    def environment(self):
        own = {name: value for name, value in os.environ.items() if not name.startswith(_SETTINGS)}
        return {**own, "PATH": _PATH, "SLURM_CONF": str(self.folder / "slurm.conf")}

    def run(self, *command):
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def jobs(self, states="PENDING,RUNNING,COMPLETING"):
        return self.run("squeue", "--noheader", "--array", f"--states={states}", "--format=%i").split()

    def clear(self):
        self.run("scancel", "--quiet", "--signal=KILL", "--partition=main")
        wait_until(lambda: not self.jobs())


@contextmanager
def running_cluster():
    with ExitStack() as stack:
        # Not under pytest's folder: a socket's path may have about 100 characters.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        cluster = Cluster(folder)
        _configure(folder)

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            daemon = subprocess.Popen(
                command, env=cluster.environment, cwd=folder, stdout=log, stderr=log, start_new_session=True
            )
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)
            return daemon

        def ready(condition, *daemons):
            for daemon in daemons:
                assert daemon.poll() is None, (folder / f"{daemon.args[0]}.log").read_text()
            return condition()

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        munge = start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until(lambda: ready((folder / "munge.socket").exists, munge))
        controller = start("slurmctld", "-D")
        wait_until(lambda: ready(lambda: "Running as primary" in _log(folder), controller))
        node = start("slurmd", "-D", "-N", "node")
        wait_until(
            lambda: ready(lambda: cluster.run("sinfo", "-h", "-o%T").strip() == "idle", controller, node)
        )
        stack.callback(cluster.clear)
        yield cluster


def _log(folder):
    return (folder / "slurmctld.log").read_text()


def _configure(folder):
    for name in ("state", "spool"):
        (folder / name).mkdir()
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = {"SlurmctldPort": one.getsockname()[1], "SlurmdPort": other.getsockname()[1]}
    settings = {
        "ClusterName": "tests",
        "SlurmctldHost": f"{socket.gethostname().partition('.')[0]}(127.0.0.1)",
        **ports,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        **dict.fromkeys(["SlurmUser", "SlurmdUser"], getpass.getuser()),
        "AuthType": "auth/munge",
        "AuthInfo": f"socket={folder}/munge.socket",
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "slurmctld.pid",
        "SlurmdPidFile": folder / "slurmd.pid",
        # Nothing that needs control groups, accounts or mail.
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "JobAcctGatherType": "jobacct_gather/none",
        "MpiDefault": "none",
        "MailProg": shutil.which("true"),
        # Two jobs at a time on any machine, each started as soon as there is room.
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "batch_sched_delay=0,sched_min_interval=0,sched_interval=1",
        "MaxArraySize": MAX_ARRAY_SIZE,
        "NodeName": "node NodeAddr=127.0.0.1 CPUs=2",
        "PartitionName": "main Nodes=node Default=YES",
    }
    (folder / "slurm.conf").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
