"""A one-node Slurm on loopback, from Debian's slurm-wlm and munge, for the length of a `with` block."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

CONFIGURATION = """\
ClusterName=local
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
ReturnToService=2
MinJobAge={age}
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def free_ports(count):
    with ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]


def wait_until(condition, folder):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError((folder / "daemons.log").read_text())
        time.sleep(0.2)


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(15)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


@contextmanager
def slurm_cluster(path, forgetful=False):
    """Yields the environment variables that reach this cluster, and its file of finished jobs.

    A forgetful cluster lists no job that has ended.
    """
    with ExitStack() as stack:
        folder = Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm"))
        )  # short: it holds a socket
        folder.chmod(0o755)
        for name in ("state", "spool", "bin"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        settings = {
            "host": socket.gethostname().split(".")[0],
            "user": getpass.getuser(),
            "ports": free_ports(2),
            "age": 2 if forgetful else 300,
        }
        (conf := folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder, **settings))
        # The executor plugin drops SLURM_CONF before its inner srun.
        srun = folder / "bin" / "srun"
        srun.write_text(f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(conf))} exec {shutil.which("srun")} "$@"\n')
        srun.chmod(0o755)
        if forgetful:  # Slurm purges only now and then, whatever the MinJobAge
            squeue = folder / "bin" / "squeue"
            squeue.write_text(f'#!/bin/sh\nexec {shutil.which("squeue")} "$@" --states=PD,CF,R,CG\n')
            squeue.chmod(0o755)
        variables = {"SLURM_CONF": str(conf), "PATH": os.pathsep.join([str(srun.parent), path, "/usr/sbin"])}
        log = stack.enter_context((folder / "daemons.log").open("w"))

        def launch(*words):
            stack.callback(stop, subprocess.Popen(words, env=os.environ | variables, stdout=log, stderr=log))

        def ask(*words):
            return subprocess.run(words, env=os.environ | variables, capture_output=True, text=True).stdout

        files = {
            "key-file": "munge.key",
            "socket": "munge.sock",
            "pid-file": "munge.pid",
            "seed-file": "munge.seed",
        }
        launch(
            "munged", "--foreground", "--force", *(f"--{key}={folder / name}" for key, name in files.items())
        )
        wait_until((folder / "munge.sock").exists, folder)
        launch("slurmctld", "-D")
        launch("slurmd", "-D")
        wait_until(lambda: "idle" in ask("sinfo", "--noheader"), folder)
        stack.callback(wait_until, lambda: not ask("squeue", "--noheader"), folder)
        stack.callback(ask, "scancel", "--partition=main")
        yield variables, folder / "jobs.txt"
