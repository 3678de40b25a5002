from cpuebook.cli import main

main()
