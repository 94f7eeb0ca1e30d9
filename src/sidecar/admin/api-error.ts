/** Ends a token API request with an error that the caller may read. */
export class ApiError extends Error {
  readonly status: number;
  readonly reason: string;

  constructor(status: number, reason: string, message: string) {
    super(message);
    this.status = status;
    this.reason = reason;
  }
}

export const noSuchToken = () => new ApiError(404, 'not_found', 'This app has no such token.');
