check_programs += {'measure/signal': [1]}
