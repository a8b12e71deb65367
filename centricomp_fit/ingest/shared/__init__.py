"""What every step uses: tables, the account of their lines, quantities, numbers, findings and limits."""
