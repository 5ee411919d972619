"""`python -m benchmarks [GROUP ...]` prints the table of docs/performance.md."""

import argparse

from benchmarks import every_call, groups, growth, reruns, sound_files, speed

GROUPS = {
    group.__name__: group
    for group in (
        speed.everyday,  # First, so that no cache is warm.
        speed.kernels,
        every_call.every_call,
        every_call.start_up,
        speed.sampling,
        speed.studies,
        groups.two_groups,
        growth.memory_map,
        growth.study_growth,
        growth.any_dimension,
        growth.file_growth,
        growth.gwas_file,
        sound_files.sound_files,
        reruns.only_mine,
        reruns.class_search,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := set(names) - set(GROUPS):
        parser.error(f"unknown group {min(unknown)}")
    print("| work | measured |\n|---|---|")
    for name in names:
        for row in GROUPS[name]():
            print(f"| {' | '.join(row)} |", flush=True)
