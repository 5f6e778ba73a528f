"""Stands in for a simulator. It reads inputs.json, and each argument names an `x` at which it misbehaves."""

import json
import os
import sys
import time

with open("inputs.json") as file:
    x = json.load(file)["x"]
faults = {word.partition("=")[0] for word in sys.argv[1:] if x >= float(word.partition("=")[2])}
if "hang" in faults:
    import subprocess

    # In a session of its own, as with MPI launchers.
    helper = subprocess.Popen(
        [sys.executable, "-S", "-c", "import time; time.sleep(120)"], start_new_session=True
    )
    with open("ids", "w") as file:
        file.write(f"{os.getpid()} {helper.pid}")
    os.rename("ids", "hanging")
    time.sleep(120)
if "crash" in faults:
    print("meshing")
    sys.exit(f"the mesh is distorted at {x}")
outputs = {"f1": x**2} if "forget" in faults else {"f1": x**2, "f2": (x - 2) ** 2}
if "nan" in faults:
    outputs["f1"] = float("nan")
print("f1 = 0 (first guess)", *(f"{name} = {value}" for name, value in outputs.items()), sep="\n")
with open("outputs.json", "w") as file:
    json.dump(outputs, file)
