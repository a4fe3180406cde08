#!/bin/bash
# One search as a job array:  sbatch examples/slurm.sh set.txt
# Submit it again to resume unfinished shards. Then:  enspace merge parts/*.jsonl > spaces.jsonl
#SBATCH --array=0-63
#SBATCH --cpus-per-task=4
#SBATCH --time=12:00:00
#SBATCH --requeue

mkdir -p parts
exec enspace maximal "$1" --json \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --threads "$SLURM_CPUS_PER_TASK" \
  --checkpoint "parts/$SLURM_ARRAY_TASK_ID.ckpt" \
  --out "parts/$SLURM_ARRAY_TASK_ID.jsonl"
